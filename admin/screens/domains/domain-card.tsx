import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { call, type Output } from '../../api/client.ts';
import { useAction } from '../../api/hooks.ts';
import { useWorkspace } from '../../shell/workspace.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { Card } from '../../ui/layout.tsx';
import { Certificate } from './certificate.tsx';

type Entry = Output<'GET /domains'>[number];

export function DomainCard({ entry, all }: { entry: Entry; all: Entry[] }): ReactNode {
  const { domain, title, isCanonical, records, certificate } = entry;
  const mayRemove = useWorkspace().user.isServerAdministrator;
  const canonical = all.find((other) => other.isCanonical)?.title;
  const choose = useAction(() => call('PUT /domain/canonical', { domain: isCanonical ? null : domain }));
  const remove = useRemoval(() => ({
    title: `Remove ${title}?`,
    body: 'This site will no longer be served on that domain.',
    confirm: 'Remove domain',
    remove: () => call('DELETE /domain', { domain }),
    async undo() {
      await call('POST /domain', { domain });
      if (isCanonical) await call('PUT /domain/canonical', { domain });
      return 'Domain restored';
    },
    successMessage: 'Domain removed',
  }));

  const about = isCanonical
    ? 'Canonical: the other domains redirect here.'
    : canonical
      ? `Redirects to ${canonical}.`
      : 'Serves the site.';
  const actions = (
    <div className="row tight">
      {(all.length > 1 || isCanonical) && (
        <Button onClick={() => choose.run()}>{isCanonical ? 'Stop redirecting' : 'Make canonical'}</Button>
      )}
      {mayRemove && <IconButton label={`Remove ${title}`} icon={Trash2} onClick={() => remove.run()} />}
    </div>
  );
  return (
    <Card title={title} about={about} actions={actions}>
      {records.map(({ type, name, value }) => (
        <dl key={value} className="dns-record">
          <div>
            <dt className="eyebrow">DNS record to set</dt>
            <dd className="code">{type}</dd>
          </div>
          <div>
            <dt className="eyebrow">Name</dt>
            <dd className="code">{name}</dd>
          </div>
          <div>
            <dt className="eyebrow">Value</dt>
            <dd className={value ? 'code' : 'muted'}>{value ?? "This server's public address"}</dd>
          </div>
        </dl>
      ))}
      {records.some(({ value }) => value === null) && (
        <p className="note">
          The server cannot detect its public address. Start it with <code>--public-address</code> to show it
          here.
        </p>
      )}
      <Certificate certificate={certificate} />
    </Card>
  );
}
