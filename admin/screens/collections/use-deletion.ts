import { call } from '../../api/client.ts';
import { Undoable, useAction, type Action } from '../../api/hooks.ts';
import { useAsk } from '../../ui/ask.tsx';
import { confirmDeletion, newUndoKey, undoDelete } from './edit/deletion.tsx';

interface Deletion {
  collection: string;
  id: string;
  title: string;
  confirm: string;
  note?: string;
  successMessage: string;
  onDeleted?: () => void;
}

/** Deletes one record after saying what uses it, and offers Undo. */
export function useDeletion({ id, successMessage, onDeleted, ...question }: Deletion): Action {
  const ask = useAsk();
  const { collection } = question;
  return useAction(async () => {
    if (!(await confirmDeletion(ask, { ...question, ids: [id] }))) return undefined;
    const undoKey = newUndoKey();
    await call('DELETE /records', { collection, ids: [id], undoKey });
    onDeleted?.();
    return new Undoable(successMessage, () => undoDelete(collection, undoKey));
  });
}
