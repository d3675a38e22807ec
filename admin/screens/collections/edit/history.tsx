import { ChevronRight, RotateCcw } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Output } from '../../../api/client.ts';
import { useApi } from '../../../api/hooks.ts';
import { useIsEditor } from '../../../shell/workspace.ts';
import { Button } from '../../../ui/button.tsx';
import { Dialog } from '../../../ui/dialog.tsx';
import { formatDate } from '../../../ui/format.ts';
import { Badge } from '../../../ui/notice.tsx';
import { Loaded } from '../../../ui/states.tsx';
import { changedFields } from './changes.ts';
import { FieldsDiff, isContent } from './diff.tsx';
import { fieldsOf } from './storage.ts';
import type { EditProps } from './use-record-actions.ts';
import { authorOf, labelsOf } from './wording.ts';

type Version = Output<'GET /record/history'>['rows'][number];

const PAGE = 50;

export function HistoryDrawer(props: EditProps): ReactNode {
  const { collection, state, actions } = props;
  const published = fieldsOf(state.saved?.published);
  const pending = state.saved?.published ? changedFields(published, state.value.fields) : [];
  return (
    <Dialog title="History" size="drawer" onClose={actions.close}>
      <p className="note">
        Open a version to see what was <del>removed</del> and <ins>added</ins> in it.
      </p>
      <ol className="versions">
        {pending.length > 0 && (
          <Entry
            heading={collection.hasDrafts ? 'Not published yet' : 'Not saved yet'}
            about={`Changed: ${labelsOf(collection, pending)}`}
          >
            <FieldsDiff fields={collection.fields} before={published} after={state.value.fields} />
          </Entry>
        )}
        <Versions {...props} skip={0} />
      </ol>
    </Dialog>
  );
}

/** One page of versions, and on request those that follow it. */
function Versions({ skip, ...props }: EditProps & { skip: number }): ReactNode {
  const { collection, state } = props;
  const [showsOlder, setShowsOlder] = useState(false);
  const history = useApi(
    'GET /record/history',
    { collection: collection.name, id: state.id, skip, max: PAGE },
    { gcTime: 0 },
  );
  if (!history.data) {
    return (
      <li>
        <Loaded query={history}>{() => null}</Loaded>
      </li>
    );
  }
  const { rows, hasMore } = history.data;
  return (
    <>
      {rows.map((row) => (
        <VersionEntry key={row.version} {...props} row={row} />
      ))}
      {rows.length === 0 && (
        <li className="muted">A version is kept here each time that this is published.</li>
      )}
      {showsOlder && <Versions {...props} skip={skip + PAGE} />}
      {hasMore && !showsOlder && (
        <li className="padded">
          <Button onClick={() => setShowsOlder(true)}>Show older versions</Button>
        </li>
      )}
    </>
  );
}

function VersionEntry({ row, ...props }: EditProps & { row: Version }): ReactNode {
  const { collection, state } = props;
  const changed = row.changed?.filter((name) => isContent(collection.fields, name));
  const oldest = row.version === 0 ? 'The first version' : 'The oldest version that is kept';
  const what = changed?.length ? `Changed: ${labelsOf(collection, changed)}` : 'No field changed';
  const mayRestore = useIsEditor() && !collection.isReadOnly;
  const isCurrent = row.version === state.saved?.published?._version;
  return (
    <Entry
      heading={`${formatDate(row.at)}, by ${authorOf(row.by)}`}
      about={changed ? what : oldest}
      badge={isCurrent && <Badge tone="good">{collection.hasDrafts ? 'Published' : 'Current'}</Badge>}
    >
      <VersionDiff {...props} version={row.version} canRestore={mayRestore && !isCurrent} />
    </Entry>
  );
}

function VersionDiff({
  collection,
  state,
  actions,
  version,
  canRestore,
}: EditProps & { version: number; canRestore: boolean }): ReactNode {
  return (
    <Loaded query={useApi('GET /record/version', { collection: collection.name, id: state.id, version })}>
      {(found) =>
        found ? (
          <>
            <FieldsDiff
              fields={collection.fields}
              before={fieldsOf(found.before)}
              after={fieldsOf(found.record)}
            />
            {canRestore && (
              <div className="row">
                <Button icon={RotateCcw} onClick={() => actions.restore(version)}>
                  Restore this version
                </Button>
              </div>
            )}
          </>
        ) : (
          <p className="muted">This version is no longer kept.</p>
        )
      }
    </Loaded>
  );
}

interface EntryProps {
  heading: string;
  about: string;
  badge?: ReactNode;
  /** Rendered only while the entry is open. */
  children: ReactNode;
}

function Entry({ heading, about, badge, children }: EntryProps): ReactNode {
  const [isOpen, setIsOpen] = useState(false);
  return (
    <li>
      <details onToggle={({ currentTarget }) => setIsOpen(currentTarget.open)}>
        <summary className="item">
          <ChevronRight />
          <span className="grow">
            <strong>{heading}</strong>
            <span className="note">{about}</span>
          </span>
          {badge}
        </summary>
        {isOpen && <div className="stack">{children}</div>}
      </details>
    </li>
  );
}
