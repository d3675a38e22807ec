import type { ReactNode } from 'react';
import { call, type Output } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { JsonEditor } from '../../editor/json-editor.tsx';
import { useWorkspace } from '../../shell/workspace.ts';
import { useEdit, type Edit } from '../../state/use-edit.ts';
import { EditStatus, SaveButton } from '../../ui/edit-status.tsx';
import { SelectField, TextField } from '../../ui/fields.tsx';
import { Card, Screen, Sheet } from '../../ui/layout.tsx';
import { ErrorNotice } from '../../ui/notice.tsx';
import { Loaded } from '../../ui/states.tsx';
import { HistoryLink } from '../history/history-link.tsx';
import { LanguagesCard } from './languages-card.tsx';
import { HistoryCard, LimitsCard } from './limits-card.tsx';
import { OutgoingCard } from './outgoing-card.tsx';
import { PhotosCard } from './photos-card.tsx';
import { joinSettings, splitSettings, type ServerSettings } from './site-settings.ts';
import { WebhooksCard } from './webhooks-card.tsx';

type Saved = Output<'GET /settings'>;
type SettingsEdit = Edit<Saved['value'] & { broken?: string | undefined }>;

export function Settings(): ReactNode {
  return <Loaded query={useApi('GET /settings')}>{(saved) => <SettingsEditor saved={saved} />}</Loaded>;
}

function SettingsEditor({ saved }: { saved: Saved }): ReactNode {
  const edit: SettingsEdit = useEdit<SettingsEdit['value']>({
    name: 'settings',
    saved,
    write: async ({ value, version }) => ({
      ...(await call('PUT /settings', {
        version,
        timezone: value.timezone,
        locale: value.locale,
        locales: value.locales,
        settings: value.settings,
      })),
      after: () => 'Settings saved',
    }),
  });
  const { timezone, locale, settings, broken } = edit.value;
  const change = (changes: Partial<SettingsEdit['value']>): void => edit.set({ ...edit.value, ...changes });
  const { isServerAdministrator } = useWorkspace().user;
  const [own, server] = splitSettings(settings);
  const changeServer = (changes: ServerSettings): void =>
    change({ settings: joinSettings(own, { ...server, ...changes }) });
  const limits = {
    defaults: saved.defaultLimits,
    limits: server.limits ?? {},
    onChange: (changed: Record<string, number>) => changeServer({ limits: changed }),
  };

  return (
    <Screen
      title="Settings"
      status={<EditStatus edit={edit} />}
      actions={
        <>
          <HistoryLink path="site.json" />
          <SaveButton edit={edit} isValid={broken === undefined} />
        </>
      }
    >
      <ErrorNotice error={edit.error} />
      <Sheet>
        <Card title="Time and language" about="For dates in pages, queries and schedules.">
          <div className="columns">
            <SelectField
              label="Time zone"
              options={[...new Set(['UTC', ...Intl.supportedValuesOf('timeZone')])]}
              value={timezone}
              onChange={(zone) => change({ timezone: zone })}
            />
            <TextField
              label="Locale"
              placeholder="en"
              value={locale}
              onChange={(text) => change({ locale: text })}
            />
          </div>
        </Card>
        <LanguagesCard
          locales={edit.value.locales}
          savedDefault={saved.value.locales?.[0]}
          onChange={(locales) => change({ locales })}
        />
        <Card
          title="Values for pages"
          about={
            <>
              A page reads them as <code>{'{{settings.title}}'}</code>. Put confidential values in Secrets.
            </>
          }
        >
          <JsonEditor
            label="Values as JSON"
            value={own}
            broken={broken}
            onChange={(value, text) => change({ settings: joinSettings(value, server), broken: text })}
          />
        </Card>
        {isServerAdministrator && <HistoryCard {...limits} />}
        <PhotosCard
          keepsLocation={server.keepImageLocation === true}
          onChange={(keepImageLocation) => changeServer({ keepImageLocation })}
        />
        <OutgoingCard settings={server} onChange={changeServer} />
        <WebhooksCard webhooks={server.webhooks ?? []} onChange={(webhooks) => changeServer({ webhooks })} />
        {isServerAdministrator && <LimitsCard {...limits} />}
      </Sheet>
    </Screen>
  );
}
