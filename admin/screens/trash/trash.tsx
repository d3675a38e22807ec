import { RotateCcw, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { call, type Output } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { usePage } from '../../state/use-page.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { SelectField } from '../../ui/fields.tsx';
import { counted, formatDate } from '../../ui/format.ts';
import { Screen, Sheet } from '../../ui/layout.tsx';
import { Pager } from '../../ui/pager.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { useCollection, useCollections } from '../collections/collection.ts';
import { authorOf } from '../collections/edit/wording.ts';
import { titleOf } from '../collections/label.ts';
import { RestoreProblem } from './restore-problem.tsx';

export function Trash(): ReactNode {
  const parameters = useParameters();
  const collections = useCollections();
  const collection = parameters.get('collection') ?? undefined;
  const trash = useApi('GET /trash', { collection, ...usePage() }, { keepsPreviousData: true });

  return (
    <Screen title="Trash">
      <div className="toolbar">
        <SelectField
          label="Deleted from"
          hidesLabel
          options={[['', 'Everything'], ...collections.map(({ name, label }) => [name, label] as const)]}
          value={collection ?? ''}
          onChange={(name) => parameters.set({ collection: name || null, page: null })}
        />
        <Pager shown={trash.data?.rows.length} total={undefined} hasMore={trash.data?.hasMore} />
      </div>
      <Loaded query={trash}>
        {({ rows, keepDays }) => {
          const about = `What is deleted stays here for ${counted(keepDays, 'day')}, and is then erased.`;
          return rows.length > 0 ? (
            <Sheet>
              <p className="muted">{about}</p>
              <ul className="card rows" aria-label="Deleted records">
                {rows.map((row) => (
                  <Trashed key={`${row.collection}/${row.id}/${row.at}`} row={row} />
                ))}
              </ul>
            </Sheet>
          ) : (
            <Empty icon={Trash2} title="The trash is empty">
              {about}
            </Empty>
          );
        }}
      </Loaded>
    </Screen>
  );
}

function Trashed({ row }: { row: Output<'GET /trash'>['rows'][number] }): ReactNode {
  const collection = useCollection(row.collection);
  const title = titleOf(collection, row.record);
  const target = { collection: row.collection, id: row.id };
  const restore = useAction(
    async () => {
      const { published } = await call('POST /trash/restore', target);
      return `Restored “${title}”${published ? '' : ' as a draft'}`;
    },
    { showsError: true },
  );
  const erase = useRemoval(() => ({
    title: `Erase “${title}”?`,
    body: 'Its earlier versions, and all that was deleted with it, are erased too.',
    confirm: 'Erase permanently',
    remove: () => call('DELETE /trash', target),
    successMessage: `Erased “${title}”`,
  }));

  if (!collection) return null;
  return (
    <li>
      <div className="grow">
        <p className="record-title">
          <span>{title}</span>
        </p>
        <p className="note">
          {collection.label} · Deleted by {authorOf(row.by)}, {formatDate(row.at)}
        </p>
      </div>
      {!collection.isReadOnly && (
        <>
          <Button
            icon={RotateCcw}
            aria-label={`Restore ${title}`}
            isBusy={restore.isBusy}
            onClick={() => restore.run()}
          >
            Restore
          </Button>
          <IconButton label={`Erase ${title}`} icon={Trash2} onClick={() => erase.run()} />
        </>
      )}
      {restore.error && <RestoreProblem collection={collection} record={row.record} error={restore.error} />}
    </li>
  );
}
