import { Fragment, type ReactNode } from 'react';
import { useApi } from '../../api/hooks.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { formatDate } from '../../ui/format.ts';
import { Notice } from '../../ui/notice.tsx';
import { Prose } from '../../ui/prose.tsx';
import { Snippet } from '../../ui/snippet.tsx';
import { Loaded } from '../../ui/states.tsx';
import { RunActions } from '../runs/run-actions.tsx';

export function MailDrawer({ id, onClose }: { id: string; onClose: () => void }): ReactNode {
  const mail = useApi('GET /mail', { id }, { refetchInterval: 5000 });
  return (
    <Dialog
      title={mail.data?.subject || 'Mail'}
      size="drawer"
      onClose={onClose}
      footer={mail.data && <RunActions run={mail.data.run} />}
    >
      <Loaded query={mail}>
        {({ run, from, to, cc, bcc, replyTo, attachments, html, text, refused }) => {
          const sent = run.status === 'completed' ? formatDate(run.finishedAt ?? '') : undefined;
          const facts = {
            From: from,
            To: to,
            Cc: cc,
            Bcc: bcc,
            'Reply to': replyTo,
            Attached: attachments,
            Sent: sent,
          };
          return (
            <>
              {run.error && <Notice tone={run.finishedAt ? 'danger' : 'warn'}>{run.error.message}</Notice>}
              {refused.map(({ recipient, reason }) => (
                <Notice key={recipient} tone="danger">
                  {recipient} did not get this email. The mail server said: {reason}
                </Notice>
              ))}
              <dl className="facts">
                {Object.entries(facts)
                  .filter(([, value]) => value?.length)
                  .map(([name, value]) => (
                    <Fragment key={name}>
                      <dt>{name}</dt>
                      <dd>{[value].flat().join(', ')}</dd>
                    </Fragment>
                  ))}
              </dl>
              {html !== undefined && <Prose html={html} />}
              {html !== undefined && <Snippet title="HTML" text={html} />}
              {text !== undefined && <Snippet title="Text" text={text} />}
            </>
          );
        }}
      </Loaded>
    </Dialog>
  );
}
