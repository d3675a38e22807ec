import type { ReactNode } from 'react';
import { Undoable, useAction, type Action } from '../api/hooks.ts';
import { useAsk } from '../ui/ask.tsx';

interface Removal {
  title: string;
  body?: ReactNode;
  /** The label of the confirmation button. */
  confirm: string;
  remove: () => Promise<unknown>;
  /** The toast that is shown after the removal. */
  successMessage: string;
  /** With this, the toast offers Undo. Text that it returns is shown as another toast. */
  undo?: () => Promise<unknown>;
}

/** Asks for confirmation before deleting something. */
export function useRemoval<Argument = void>(describe: (argument: Argument) => Removal): Action<Argument> {
  const ask = useAsk();
  return useAction(async (argument: Argument) => {
    const { remove, successMessage, undo, ...question } = describe(argument);
    const body = question.body ?? (undo ? 'You can undo this afterwards.' : 'This cannot be undone.');
    if (!(await ask({ ...question, body, isDangerous: true }))) return undefined;
    await remove();
    return undo ? new Undoable(successMessage, undo) : successMessage;
  });
}
