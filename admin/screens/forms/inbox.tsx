import { Inbox as InboxIcon, SearchX } from 'lucide-react';
import { useEffect, useEffectEvent, useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import { useIsDeveloper } from '../../shell/workspace.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { SearchField } from '../../ui/fields.tsx';
import { Pager } from '../../ui/pager.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import type { Collection } from '../collections/collection.ts';
import { useView } from '../collections/use-view.ts';
import { Post } from './post.tsx';
import { Summary } from './summary.tsx';
import { useReadMarks } from './use-read-marks.ts';

const REFRESH_MS = 10_000;

export function Inbox({ form }: { form: Collection }): ReactNode {
  const parameters = useParameters();
  const view = useView(form, REFRESH_MS);
  const ids = view.rows.map(({ record }) => record._id);
  // A new submission must not replace the one that is being read.
  const [newest, setNewest] = useState<string>();
  if (newest !== ids[0] && !ids.includes(newest ?? '')) setNewest(ids[0]);
  const openId = parameters.get('post') ?? newest;
  const isDeveloper = useIsDeveloper();
  const { isNew, markRead } = useReadMarks();
  const onOpen = useEffectEvent(markRead);
  useEffect(() => {
    if (openId !== undefined) onOpen(openId);
  }, [openId]);

  return (
    <>
      <div className="toolbar">
        <SearchField
          label="Search submissions"
          value={parameters.get('search') ?? ''}
          onChange={(search) => parameters.set({ search: search || null, page: null, post: null })}
        />
        <Pager shown={view.rows.length} total={view.total} hasMore={view.hasMore} />
      </div>
      <Loaded query={view.loading}>
        {() =>
          openId !== undefined ? (
            <div className="split">
              <ol className="pane entries wide" aria-label="Submissions">
                {view.rows.map(({ record }) => (
                  <li key={record._id}>
                    <Link
                      className="entry"
                      href={parameters.hrefWith({ post: record._id })}
                      aria-current={record._id === openId || undefined}
                    >
                      <Summary form={form} record={record} isNew={isNew(record._id)} />
                    </Link>
                  </li>
                ))}
              </ol>
              <Post form={form} id={openId} />
            </div>
          ) : view.matching.search ? (
            <Empty icon={SearchX} title="No submission matches" />
          ) : (
            <Empty icon={InboxIcon} title="No submissions yet">
              What is sent to {isDeveloper ? <code>/cloud/routes/forms/{form.name}</code> : 'this form'}{' '}
              arrives here.
            </Empty>
          )
        }
      </Loaded>
    </>
  );
}
