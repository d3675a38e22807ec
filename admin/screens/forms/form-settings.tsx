import type { ComponentProps, ReactNode } from 'react';
import { useApi } from '../../api/hooks.ts';
import { SelectField, TextField } from '../../ui/fields.tsx';
import { Card } from '../../ui/layout.tsx';
import { ListField } from '../../ui/list-field.tsx';
import { DefinitionScreen, type DefinitionEdit } from '../collections/schema/definition-screen.tsx';
import { FieldsCard } from '../collections/schema/fields-card.tsx';

export function FormSettings({ name, tabs }: { name: string; tabs: ReactNode }): ReactNode {
  return (
    <DefinitionScreen name={name} tabs={tabs} back="/forms">
      {(edit) => (
        <>
          <PostingCard edit={edit} />
          <FieldsCard edit={edit} />
        </>
      )}
    </DefinitionScreen>
  );
}

function PostingCard({ edit }: { edit: DefinitionEdit }): ReactNode {
  const { form = {} } = edit.value;
  const pages = useApi('GET /pages').data?.pages.map(({ name }) => name) ?? [];
  const change = (changes: typeof form): void => edit.set({ ...edit.value, form: { ...form, ...changes } });
  const number = (key: 'perMinute' | 'repeatSeconds'): Omit<ComponentProps<typeof TextField>, 'label'> => ({
    type: 'number',
    value: String(form[key] ?? ''),
    onChange: (text) => change({ [key]: text === '' ? undefined : Number(text) }),
  });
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
