import { Send } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useApi } from '../../api/hooks.ts';
import { usePage } from '../../state/use-page.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { SelectField } from '../../ui/fields.tsx';
import { formatDate } from '../../ui/format.ts';
import { Screen } from '../../ui/layout.tsx';
import { Badge, Notice } from '../../ui/notice.tsx';
import { Pager } from '../../ui/pager.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { STATUSES, TONES, type RunStatus } from '../runs/status.tsx';
import { MailDrawer } from './mail-drawer.tsx';

const STATES = { ...STATUSES, pending: 'Waiting', running: 'Sending', completed: 'Sent' };

export function Outbox(): ReactNode {
  const parameters = useParameters();
  const status = (parameters.get('status') ?? undefined) as RunStatus | undefined;
  const outbox = useApi(
    'GET /outbox',
    { status, ...usePage() },
    { keepsPreviousData: true, refetchInterval: 5000 },
  );
  const openId = parameters.get('mail');

  return (
    <Screen title="Outbox">
      {outbox.data?.canSend === false && (
        <Notice tone="warn">
          There is no mail server, so email waits here. It is sent once the server is started with{' '}
          <code>PAGEHOOK_SMTP_URL</code>.
        </Notice>
      )}
      <div className="toolbar">
        <SelectField
          label="Status"
          hidesLabel
          options={[['', 'Any status'], ...Object.entries(STATES)]}
          value={status ?? ''}
          onChange={(next) => parameters.set({ status: next || null, page: null })}
        />
        <Pager shown={outbox.data?.mails.length} total={outbox.data?.total} />
      </div>
      <Loaded query={outbox}>
        {({ mails }) =>
          mails.length === 0 ? (
            <Empty icon={Send} title={status ? 'No email has that status' : 'No email yet'}>
              Email from forms, hooks and password resets is kept here.
            </Empty>
          ) : (
            <Table label="Mail" headings={['Subject', 'To', 'State', 'Created', 'Error']}>
              {mails.map(({ run, to, subject, refused }) => (
                <tr key={run.id} className="linked">
                  <td>
                    <Link href={parameters.hrefWith({ mail: run.id })}>{subject || 'No subject'}</Link>
                  </td>
                  <td>{to.join(', ')}</td>
                  <td>
                    {run.status === 'completed' && refused.length > 0 ? (
                      <Badge tone="warn">Partly sent</Badge>
                    ) : run.status === 'canceled' && run.error?.name === 'Held' ? (
                      <Badge tone="warn">Held</Badge>
                    ) : (
                      <Badge tone={TONES[run.status]}>{STATES[run.status]}</Badge>
                    )}
                  </td>
                  <td className="muted">{formatDate(run.createdAt)}</td>
                  <td className="muted">
                    {run.error?.message}
                    {refused.map(({ recipient, reason }) => (
                      <div key={recipient}>
                        {recipient} was refused: {reason}
                      </div>
                    ))}
                  </td>
                </tr>
              ))}
            </Table>
          )
        }
      </Loaded>
      {openId !== null && <MailDrawer id={openId} onClose={() => parameters.go({ mail: null })} />}
    </Screen>
  );
}
