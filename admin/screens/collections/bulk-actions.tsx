import { Trash2 } from 'lucide-react';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { useAction } from '../../api/hooks.ts';
import { useAsk } from '../../ui/ask.tsx';
import { Button } from '../../ui/button.tsx';
import { counted, formatCount } from '../../ui/format.ts';
import type { View } from './use-view.ts';

/** Ids, or every record of the view, on all its pages. */
export type Selection = string[] | 'matching';

interface Props {
  view: View;
  selection: Selection;
  onSelect: (selection: Selection) => void;
}

export function BulkActions({
  view: { matching, total, records, skip },
  selection,
  onSelect,
}: Props): ReactNode {
  const ask = useAsk();
  const [progress, setProgress] = useState<number>();
  const goesOn = useRef(false);
  const stop = (): void => void (goesOn.current = false);
  useEffect(() => stop, []);
  const page = records.data;
  const count = selection === 'matching' ? total : selection.length;

  /** Deletes in small batches, so that the site's other writes are not blocked and the user can stop it. */
  async function removeMatching(): Promise<number> {
    let removed = 0;
    goesOn.current = true;
    try {
      for (let step = Infinity; step > 0 && (goesOn.current as boolean); removed += step) {
        setProgress(removed);
        step = await call('DELETE /records/matching', matching);
      }
      return removed;
    } finally {
      setProgress(undefined);
    }
  }

  const remove = useAction(async () => {
    const which = count === undefined ? 'the records of all pages' : counted(count, 'record');
    const question = { title: `Delete ${which}?`, body: 'This cannot be undone.' };
    if (!(await ask({ ...question, confirm: 'Delete', isDangerous: true }))) return;
    const removed = await (selection === 'matching'
      ? removeMatching()
      : call('DELETE /records', { collection: matching.collection, ids: selection }));
    onSelect([]);
    return `Deleted ${counted(removed, 'record')}`;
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
      {selection !== 'matching' && count === page?.records.length && (page?.hasMore === true || skip > 0) && (
        <Button variant="quiet" onClick={() => onSelect('matching')}>
          Select all {total !== undefined && formatCount(total)}
        </Button>
      )}
      <Button icon={Trash2} onClick={() => remove.run()}>
        Delete selected
      </Button>
    </>
  );
}
