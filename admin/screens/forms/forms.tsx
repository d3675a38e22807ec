import { Inbox as InboxIcon, Table2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Definition } from '../../../data/collections/definition.ts';
import { formOptionsOf } from '../../../data/pure/form-options.ts';
import { useApi } from '../../api/hooks.ts';
import { LinkButton } from '../../ui/button.tsx';
import { formatCount } from '../../ui/format.ts';
import { Card, Screen, Sheet, Tabs } from '../../ui/layout.tsx';
import { Snippet } from '../../ui/snippet.tsx';
import { Loaded } from '../../ui/states.tsx';
import { CollectionBrowser } from '../collections/collection-browser.tsx';
import { usePlace, type Collection } from '../collections/collection.ts';
import { formHtml } from './form-html.ts';
import { FormSettings } from './form-settings.tsx';
import { Inbox } from './inbox.tsx';
import { SpamFolder } from './spam-folder.tsx';

const FIRST: Definition = {
  fields: {
    name: { type: 'text' },
    email: { type: 'email', required: true },
    message: { type: 'text', required: true },
  },
  form: {},
};

export function Forms(): ReactNode {
  return (
    <CollectionBrowser
      noun="form"
      icon={InboxIcon}
      about="A form is a collection that accepts submissions from anyone. They arrive in its inbox."
      iconOf={({ isForm }) => (isForm ? InboxIcon : undefined)}
      first={{ definition: FIRST, tab: '/settings' }}
    >
      {(form) => <OpenForm key={form.name} form={form} />}
    </CollectionBrowser>
  );
}

function OpenForm({ form }: { form: Collection }): ReactNode {
  const { tab: wanted, canDefine } = usePlace();
  const base = `/forms/${form.name}`;
  const tab = canDefine || wanted === 'spam' ? wanted : '';
  const spamCount = useApi('GET /spam/count', { collection: form.name }).data;
  const forDevelopers = [
    [`${base}/settings`, 'Settings'],
    [`${base}/html`, 'HTML'],
  ] as const;
  const tabs = (
    <Tabs
      label="Form"
      value={tab ? `${base}/${tab}` : base}
      tabs={[
        [base, 'Inbox'],
        [`${base}/spam`, spamCount ? `Spam (${formatCount(spamCount)})` : 'Spam'],
        ...(canDefine ? forDevelopers : []),
      ]}
    />
  );

  if (tab === 'settings') return <FormSettings name={form.name} tabs={tabs} />;
  const tableLink = (
    <LinkButton icon={Table2} href={`/collections/${form.name}`}>
      Filter or export
    </LinkButton>
  );
  return (
    <Screen title={form.label} back={canDefine ? '/forms' : undefined} actions={tableLink}>
      {tabs}
      {tab === 'html' ? (
        <HtmlTab form={form} />
      ) : tab === 'spam' ? (
        <SpamFolder form={form} total={spamCount} />
      ) : (
        <Inbox form={form} />
      )}
    </Screen>
  );
}

function HtmlTab({ form }: { form: Collection }): ReactNode {
  return (
    <Loaded query={useApi('GET /collection', { name: form.name })}>
      {(saved) => (
        <Sheet>
          <Card
            title="Put it in a page"
            about="On another site, put this site's URL before each path, and list that site in the settings."
          >
            <Snippet title="HTML" text={formHtml(form, formOptionsOf(saved?.definition.form).proofOfWork)} />
          </Card>
        </Sheet>
      )}
    </Loaded>
  );
}
