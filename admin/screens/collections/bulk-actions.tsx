import { Trash2 } from 'lucide-react';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { Undoable, useAction } from '../../api/hooks.ts';
import { useAsk } from '../../ui/ask.tsx';
import { Button } from '../../ui/button.tsx';
import { counted, formatCount } from '../../ui/format.ts';
import { deleteBatch, MAX_CHECKED, readFirstIds } from './bulk-delete.ts';
import { confirmDeletion, newUndoKey, undoDelete } from './edit/deletion.tsx';
import type { View } from './use-view.ts';

/** Ids, or every record of the view, on all its pages. */
export type Selection = string[] | 'matching';

interface Props {
  view: View;
  selection: Selection;
  onSelect: (selection: Selection) => void;
}

export function BulkActions({ view, selection, onSelect }: Props): ReactNode {
  const {
    matching: { collection },
    total,
    rows,
    hasMore,
    skip,
  } = view;
  const ask = useAsk();
  const [progress, setProgress] = useState<number>();
  const goesOn = useRef(false);
  const stop = (): void => void (goesOn.current = false);
  useEffect(() => stop, []);
  const count = selection === 'matching' ? total : selection.length;

  /** Goes on until the user stops it. What was deleted before a failure can still be undone. */
  async function removeMatching(undoKey: string): Promise<string> {
    let removed = 0;
    goesOn.current = true;
    try {
      for (let step = Infinity; step > 0 && (goesOn.current as boolean); removed += step) {
        setProgress(removed);
        step = await deleteBatch(view, undoKey);
      }
      return deleted(removed);
    } catch (error) {
      if (removed === 0) throw error;
      return `${deleted(removed)}, and then stopped. ${(error as Error).message}`;
    } finally {
      setProgress(undefined);
    }
  }

  const remove = useAction(async () => {
    const ids = selection === 'matching' ? await readFirstIds(view) : selection;
    if (ids.length === 0) {
      onSelect([]);
      return undefined;
    }
    const title = `Delete ${count === undefined ? 'the records of all pages' : counted(count, 'record')}?`;
    const isPartial = ids.length === MAX_CHECKED && count !== MAX_CHECKED;
    const note = isPartial ? `Only the first ${formatCount(MAX_CHECKED)} were checked for uses.` : undefined;
    if (!(await confirmDeletion(ask, { collection, ids, title, note }))) return undefined;
    const undoKey = newUndoKey();
    const message =
      selection === 'matching'
        ? await removeMatching(undoKey)
        : deleted(await call('DELETE /records', { collection, ids, undoKey }));
    onSelect([]);
    return new Undoable(message, () => undoDelete(collection, undoKey));
  });

  if (progress !== undefined) {
    return (
      <>
        <strong role="status">Deleted {formatCount(progress)} so far…</strong>
        <Button onClick={stop}>Stop</Button>
      </>
    );
  }
  if (count === 0) return null;
  return (
    <>
      <strong>{count === undefined ? 'All' : formatCount(count)} selected</strong>
      {selection !== 'matching' && count === rows.length && (hasMore || skip > 0) && (
        <Button variant="quiet" onClick={() => onSelect('matching')}>
          Select all {total !== undefined && formatCount(total)}
        </Button>
      )}
      <Button icon={Trash2} isBusy={remove.isBusy} onClick={() => remove.run()}>
        Delete selected
      </Button>
    </>
  );
}

function deleted(count: number): string {
  return `Deleted ${counted(count, 'record')}`;
}
