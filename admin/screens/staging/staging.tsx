import { useState, type ReactNode } from 'react';
import { call, type Input, type Output } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { baseOf } from '../../api/place.ts';
import { useWorkspace } from '../../shell/workspace.ts';
import { Button } from '../../ui/button.tsx';
import { Checkbox } from '../../ui/fields.tsx';
import { formatDate } from '../../ui/format.ts';
import { Card, Screen, Sheet } from '../../ui/layout.tsx';
import { Loaded } from '../../ui/states.tsx';
import { CopyNotices, CopySiteDialog } from './copy-site.tsx';
import { PromotionCard } from './promotion.tsx';

type Details = NonNullable<Output<'GET /sites/staging'>>;
type Switch = Input<'PUT /sites/staging'>;

const SWITCHES: [Switch['what'], label: string][] = [
  ['mail', 'Send email'],
  ['webhooks', 'Send webhooks'],
  ['schedules', 'Run schedules and scheduled publishing'],
];

export function Staging(): ReactNode {
  return (
    <Screen title="Staging">
      <Loaded query={useApi('GET /sites/staging')}>
        {(details) => (
          <Sheet>
            {details ? (
              <>
                <AddressCard details={details} />
                <PromotionCard />
                <SwitchesCard switchedOn={details.switchedOn} />
              </>
            ) : (
              <CopiesCard />
            )}
          </Sheet>
        )}
      </Loaded>
    </Screen>
  );
}

function CopiesCard(): ReactNode {
  const { site, sites, user } = useWorkspace();
  const [isCopying, setIsCopying] = useState(false);
  const copies = sites.filter(({ stagingOf }) => stagingOf === site.id);
  return (
    <Card
      title="Staging copies"
      about="Try changes to pages, hooks and schemas on a copy of this site, and promote them when they work."
      actions={
        user.isServerAdministrator && (
          <Button variant="primary" onClick={() => setIsCopying(true)}>
            Make a copy
          </Button>
        )
      }
    >
      {user.isServerAdministrator ? (
        <CopyNotices />
      ) : (
        <p className="muted">An administrator of the server can make one.</p>
      )}
      {copies.map(({ id, name }) => (
        <a key={id} href={`${baseOf(id)}/staging`}>
          {name}
        </a>
      ))}
      {isCopying && <CopySiteDialog site={site} onClose={() => setIsCopying(false)} />}
    </Card>
  );
}

function AddressCard({ details: { address, copiedAt } }: { details: Details }): ReactNode {
  const url = address.url ?? address.tunnel.url;
  return (
    <Card
      title="Address"
      about={`Copied ${formatDate(copiedAt)}. Anyone with the address can see it. Search engines are told not to list it.`}
    >
      {address.url === null && (
        <p>
          To share it, start the server with <code>--staging-domain</code>. To see it now, run{' '}
          <code>{address.tunnel.command}</code> on your computer, and open:
        </p>
      )}
      <a className="clipped" href={url} target="_blank" rel="noreferrer">
        {url}
      </a>
    </Card>
  );
}

function SwitchesCard({ switchedOn }: Pick<Details, 'switchedOn'>): ReactNode {
  const change = useAction(async (input: Switch) => {
    await call('PUT /sites/staging', input);
    return input.isOn ? 'Switched on' : 'Switched off';
  });
  return (
    <Card
      title="Email, webhooks and schedules"
      about="This copy has the addresses of real people. What it holds back is listed in the Outbox and in Runs, and is not sent when you switch on."
    >
      {SWITCHES.map(([what, label]) => (
        <Checkbox
          key={what}
          label={label}
          value={switchedOn.includes(what)}
          onChange={(isOn) => change.run({ what, isOn })}
        />
      ))}
    </Card>
  );
}
