import type { ComponentProps, ReactNode } from 'react';
import { formOptionsOf, type AutoReply } from '../../../data/pure/form-options.ts';
import { useApi } from '../../api/hooks.ts';
import { Checkbox, SelectField, TextArea, TextField } from '../../ui/fields.tsx';
import { counted } from '../../ui/format.ts';
import { Card } from '../../ui/layout.tsx';
import { ListField } from '../../ui/list-field.tsx';
import { ErrorNotice, Notice } from '../../ui/notice.tsx';
import { Snippet } from '../../ui/snippet.tsx';
import { DefinitionScreen, type DefinitionEdit } from '../collections/schema/definition-screen.tsx';
import { FieldsCard } from '../collections/schema/fields-card.tsx';
import { challengeScript } from './form-html.ts';

type Settings = NonNullable<DefinitionEdit['value']['form']>;

interface CardProps {
  name: string;
  form: Settings;
  change: (changes: Settings) => void;
}

export function FormSettings({ name, tabs }: { name: string; tabs: ReactNode }): ReactNode {
  return (
    <DefinitionScreen name={name} tabs={tabs} back="/forms">
      {(edit) => {
        const { form = {} } = edit.value;
        const change = (changes: Settings): void =>
          edit.set({ ...edit.value, form: { ...form, ...changes } });
        const props = { name, form, change };
        return (
          <>
            <PostingCard {...props} />
            <AutoReplyCard {...props} />
            <SpamCard {...props} />
            <RetentionCard {...props} />
            <FieldsCard edit={edit} />
          </>
        );
      }}
    </DefinitionScreen>
  );
}

function PostingCard({ form, change }: CardProps): ReactNode {
  const pages = useApi('GET /pages').data?.pages.map(({ name }) => name) ?? [];
  return (
    <Card title="When someone submits the form">
      <TextField
        label="Redirect to"
        placeholder="/thanks"
        hint="Leave it empty to show a plain thank-you page."
        value={form.redirect ?? ''}
        onChange={(text) => change({ redirect: text || undefined })}
      />
      <SelectField
        label="If the submission is refused, show"
        hint="That page gets form.errors and form.values, so that nothing need be typed again."
        options={[['', 'A plain page that lists the errors'], ...pages]}
        value={form.page ?? ''}
        onChange={(page) => change({ page: page || undefined })}
      />
      <ListField
        label="Email each submission to"
        placeholder="team@example.com"
        hint="Email addresses, separated by commas."
        value={[form.notify ?? []].flat()}
        onChange={(list) => change({ notify: list.length > 0 ? list : undefined })}
      />
      <TextField
        label="Subject of that email"
        placeholder="Message from {name}"
        hint="A field's name in braces stands for its answer."
        value={textOf(form.notifySubject)}
        onChange={(text) => change({ notifySubject: text || undefined })}
      />
    </Card>
  );
}

function AutoReplyCard({ name, form, change }: CardProps): ReactNode {
  const given = (form.autoReply ?? {}) as Record<string, unknown>;
  const reply = { subject: textOf(given.subject), text: textOf(given.text) };
  function edit(changes: Partial<AutoReply>): void {
    const next = { ...reply, ...changes };
    change({ autoReply: next.subject || next.text ? next : undefined });
  }
  const errorFor = (part: keyof AutoReply): string | undefined =>
    (reply.subject || reply.text) && !reply[part].trim()
      ? 'No reply is sent until this is filled in.'
      : undefined;
  return (
    <Card
      title="Automatic reply"
      about="It goes to the address in the form's email field, exactly as you write it here. It cannot quote the submission, so nobody can use it to send their own words to someone else."
    >
      <TextField
        label="Subject of the reply"
        error={errorFor('subject')}
        value={reply.subject}
        onChange={(subject) => edit({ subject })}
      />
      <TextArea
        label="Text of the reply"
        rows={5}
        hint={`To translate it, add the strings forms.${name}.autoReply.subject and forms.${name}.autoReply.text.`}
        error={errorFor('text')}
        value={reply.text}
        onChange={(text) => edit({ text })}
      />
    </Card>
  );
}

function SpamCard({ name, form, change }: CardProps): ReactNode {
  const { proofOfWork } = formOptionsOf(form);
  const number = (key: 'perMinute' | 'repeatSeconds'): Omit<ComponentProps<typeof TextField>, 'label'> => ({
    type: 'number',
    value: String(form[key] ?? ''),
    onChange: (text) => change({ [key]: text === '' ? undefined : Number(text) }),
  });
  return (
    <Card title="Spam protection">
      <Checkbox
        label="Have each visitor's browser solve a challenge, unseen and with no third party"
        value={proofOfWork}
        onChange={(isOn) => change({ proofOfWork: isOn || undefined })}
      />
      {proofOfWork && (
        <>
          <Snippet title="Put this line inside the form" text={challengeScript(name)} />
          <p className="note">
            Without that line, or without JavaScript, a submission goes to the spam folder.
          </p>
        </>
      )}
      <div className="columns">
        <TextField
          label="Submissions per minute from one IP address"
          min={1}
          placeholder="10"
          {...number('perMinute')}
        />
        <TextField
          label="Ignore duplicates within (seconds)"
          min={0}
          placeholder="30"
          {...number('repeatSeconds')}
        />
      </div>
      <ListField
        label="Other sites that may post"
        placeholder="https://www.example.com"
        hint="Origins, separated by commas. This site is always allowed."
        value={form.origins ?? []}
        onChange={(list) => change({ origins: list.length > 0 ? list : undefined })}
      />
    </Card>
  );
}

function RetentionCard({ name, form, change }: CardProps): ReactNode {
  const days = formOptionsOf(form).eraseAfterDays;
  const expired = useApi(
    'GET /form/expired',
    { collection: name, days: days ?? 1 },
    { enabled: days !== undefined },
  );
  const typed = typeof form.eraseAfterDays === 'number' ? String(form.eraseAfterDays) : '';
  return (
    <Card title="Retention">
      <TextField
        label="Erase submissions after (days)"
        type="number"
        min={1}
        placeholder="Never"
        hint="Their uploads, history and emails are erased too, and nothing goes to the trash."
        error={
          typed && days === undefined
            ? 'Nothing is erased unless this is a whole number, 1 or more.'
            : undefined
        }
        value={typed}
        onChange={(text) => change({ eraseAfterDays: text === '' ? undefined : Number(text) })}
      />
      <ErrorNotice error={expired.error} />
      <div aria-live="polite">
        {days !== undefined && expired.data !== undefined && (
          <Notice tone={expired.data > 0 ? 'warn' : 'accent'}>
            {expired.data > 0
              ? `Saving this erases ${counted(expired.data, 'submission')} older than ${counted(days, 'day')}, for good.`
              : `No submission is older than ${counted(days, 'day')} yet.`}
          </Notice>
        )}
      </div>
    </Card>
  );
}

/** An author's own key of the same name may hold anything. */
function textOf(value: unknown): string {
  return typeof value === 'string' ? value : '';
}
