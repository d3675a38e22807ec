import { Undoable, useAction, type Action } from '../api/hooks.ts';
import { useAsk } from '../ui/ask.tsx';

interface Removal<Removed> {
  title: string;
  /** What follows from it. Whether it can be undone is added. */
  body?: string;
  /** The label of the confirmation button. */
  confirm: string;
  remove: () => Promise<Removed>;
  /** The toast that is shown after the removal. */
  successMessage: string;
  /** With this, the toast offers Undo. It is given what `remove` returned, and its text is shown as another toast. */
  undo?: (removed: Removed) => Promise<unknown>;
}

/** Asks for confirmation before deleting something. */
export function useRemoval<Argument = void, Removed = unknown>(
  describe: (argument: Argument) => Removal<Removed>,
): Action<Argument> {
  const ask = useAsk();
  return useAction(async (argument: Argument) => {
    const { remove, successMessage, undo, ...question } = describe(argument);
    const outlook = undo ? 'You can undo this afterwards.' : 'This cannot be undone.';
    const body = question.body === undefined ? outlook : `${question.body} ${outlook}`;
    if (!(await ask({ ...question, body, isDangerous: true }))) return undefined;
    const removed = await remove();
    return undo ? new Undoable(successMessage, () => undo(removed)) : successMessage;
  });
}
