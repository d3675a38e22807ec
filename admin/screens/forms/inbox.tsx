import { Inbox as InboxIcon, SearchX } from 'lucide-react';
import { useEffect, useEffectEvent, useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import type { StoredRecord } from '../../../data/collections/record.ts';
import { useIsDeveloper } from '../../shell/workspace.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { SearchField } from '../../ui/fields.tsx';
import { formatDate } from '../../ui/format.ts';
import { Badge } from '../../ui/notice.tsx';
import { Pager } from '../../ui/pager.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import type { Collection } from '../collections/collection.ts';
import { fieldTypeOf } from '../collections/field-types/registry.ts';
import { titleOf } from '../collections/label.ts';
import { useView } from '../collections/use-view.ts';
import { Post } from './post.tsx';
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

/** The title is probably the sender, and the longest other text the message. */
function Summary({
  form,
  record,
  isNew,
}: {
  form: Collection;
  record: StoredRecord;
  isNew: boolean;
}): ReactNode {
  const title = titleOf(form, record);
  const texts = Object.entries(record).flatMap(([name, value]) => {
    const isPlain = !name.startsWith('_') && !fieldTypeOf(form.fields[name]).format;
    return isPlain && typeof value === 'string' && value !== title ? [value] : [];
  });
  return (
    <>
      <span className="row tight">
        <strong className="grow clipped">{title}</strong>
        {isNew && <Badge tone="accent">New</Badge>}
        <span className="note">{formatDate(record._created)}</span>
      </span>
      <span className="muted clipped">{texts.sort((a, b) => b.length - a.length)[0]}</span>
    </>
  );
}
