import { FileQuestion, Inbox as InboxIcon, ShieldCheck, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { SpamReason } from '../../../data/collections/submissions/spam-store.ts';
import { call } from '../../api/client.ts';
import { useAction, useApi, type Action } from '../../api/hooks.ts';
import { usePage } from '../../state/use-page.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { useAsk } from '../../ui/ask.tsx';
import { Button, IconButton } from '../../ui/button.tsx';
import { counted, formatDate } from '../../ui/format.ts';
import { Pager } from '../../ui/pager.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import type { Collection } from '../collections/collection.ts';
import { Answers } from './answers.tsx';
import { Summary } from './summary.tsx';

const REASONS: Record<SpamReason, string> = {
  honeypot: 'Its sender filled in a hidden field, which people do not see.',
  challenge:
    'Its sender did not pass the spam check. That also happens to people who have JavaScript switched off.',
  marked: 'It was marked as spam.',
};

export function SpamFolder({ form, total }: { form: Collection; total: number | undefined }): ReactNode {
  const parameters = useParameters();
  const folder = useApi('GET /spam', { collection: form.name, ...usePage() });
  const empty = useErasure({ collection: form.name }, 'Empty the spam folder?', 'Erase all spam');

  return (
    <Loaded query={folder}>
      {({ rows, hasMore, keepDays }) => {
        const openId = parameters.get('post') ?? rows[0]?._id;
        return (
          <>
            <div className="toolbar">
              <p className="muted">Spam is erased after {counted(keepDays, 'day')} at the latest.</p>
              {!form.isReadOnly && rows.length > 0 && (
                <Button icon={Trash2} isBusy={empty.isBusy} onClick={() => empty.run()}>
                  Empty spam folder
                </Button>
              )}
              <Pager shown={rows.length} total={total} hasMore={hasMore} />
            </div>
            {openId === undefined ? (
              <Empty icon={ShieldCheck} title="No spam" />
            ) : (
              <div className="split">
                <ol className="pane entries wide" aria-label="Spam">
                  {rows.map((record) => (
                    <li key={record._id}>
                      <Link
                        className="entry"
                        href={parameters.hrefWith({ post: record._id })}
                        aria-current={record._id === openId || undefined}
                      >
                        <Summary form={form} record={record} />
                      </Link>
                    </li>
                  ))}
                </ol>
                <SpamPost form={form} id={openId} />
              </div>
            )}
          </>
        );
      }}
    </Loaded>
  );
}

function SpamPost({ form, id }: { form: Collection; id: string }): ReactNode {
  const parameters = useParameters();
  const submission = { collection: form.name, id };
  const erase = useErasure(submission, 'Erase this submission?', 'Erase submission');
  const release = useAction(async () => {
    await call('POST /spam/release', submission);
    parameters.set({ post: null });
    return 'Moved to the inbox';
  });

  return (
    <article className="pane" aria-label="Submission">
      <Loaded query={useApi('GET /spam/submission', submission)}>
        {(spam) =>
          spam ? (
            <>
              <div className="toolbar">
                <p className="muted grow">Received {formatDate(spam.record._created)}</p>
                {!form.isReadOnly && (
                  <>
                    <Button icon={InboxIcon} isBusy={release.isBusy} onClick={() => release.run()}>
                      Not spam
                    </Button>
                    <IconButton label="Erase this submission" icon={Trash2} onClick={() => erase.run()} />
                  </>
                )}
              </div>
              <dl className="scrolls post" tabIndex={0}>
                <dt className="eyebrow">Why it is here</dt>
                <dd>{REASONS[spam.reason]}</dd>
                <Answers fields={form.fields} values={spam.record} heldFiles={spam.files} />
              </dl>
            </>
          ) : (
            <Empty icon={FileQuestion} title="This is no longer in the spam folder" />
          )
        }
      </Loaded>
    </article>
  );
}

function useErasure(target: { collection: string; id?: string }, title: string, confirm: string): Action {
  const ask = useAsk();
  const parameters = useParameters();
  return useAction(async () => {
    const body = 'Spam does not go to the trash, so this cannot be undone.';
    if (!(await ask({ title, body, confirm, isDangerous: true }))) return undefined;
    await call('DELETE /spam', target);
    parameters.set(target.id === undefined ? { post: null, page: null } : { post: null });
    return 'Erased';
  });
}
