import { Inbox as InboxIcon, SearchX } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import type { StoredRecord } from '../../../data/collections/record.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { SearchField } from '../../ui/fields.tsx';
import { formatDate } from '../../ui/format.ts';
import { Pager } from '../../ui/pager.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import type { Collection } from '../collections/collection.ts';
import { useView } from '../collections/use-view.ts';
import { Post } from './post.tsx';

const REFRESH_MS = 10_000;

export function Inbox({ form }: { form: Collection }): ReactNode {
  const parameters = useParameters();
  const view = useView(form.name, REFRESH_MS);
  const ids = view.records.data?.records.map(({ _id }) => _id) ?? [];
  // A new submission must not replace the one that is being read.
  const [newest, setNewest] = useState<string>();
  if (newest !== ids[0] && !ids.includes(newest ?? '')) setNewest(ids[0]);
  const openId = parameters.get('post') ?? newest;

  return (
    <>
      <div className="toolbar">
        <SearchField
          label="Search submissions"
          value={parameters.get('search') ?? ''}
          onChange={(search) => parameters.set({ search: search || null, page: null, post: null })}
        />
        <Pager
          shown={view.records.data?.records.length}
          total={view.total}
          hasMore={view.records.data?.hasMore}
        />
      </div>
      <Loaded query={view.records}>
        {({ records }) =>
          openId !== undefined ? (
            <div className="split">
              <ol className="pane entries wide" aria-label="Submissions">
                {records.map((record) => (
                  <li key={record._id}>
                    <Link
                      className="entry"
                      href={parameters.hrefWith({ post: record._id })}
                      aria-current={record._id === openId || undefined}
                    >
                      <Summary record={record} />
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
              What is sent to <code>/cloud/routes/forms/{form.name}</code> arrives here.
            </Empty>
          )
        }
      </Loaded>
    </>
  );
}

/** The first text field is probably the sender, and the longest is probably the message. */
function Summary({ record }: { record: StoredRecord }): ReactNode {
  const [sender = 'A submission', ...others] = Object.entries(record).flatMap(([name, value]) =>
    !name.startsWith('_') && typeof value === 'string' && value !== '' ? [value] : [],
  );
  return (
    <>
      <span className="row tight">
        <strong className="grow clipped">{sender}</strong>
        <span className="note">{formatDate(record._created)}</span>
      </span>
      <span className="muted clipped">{others.sort((a, b) => b.length - a.length)[0]}</span>
    </>
  );
}
