import { useAction, type Action } from '../api/hooks.ts';
import { useAsk } from '../ui/ask.tsx';

interface Removal {
  title: string;
  body?: string;
  /** The label of the confirmation button. */
  confirm: string;
  remove: () => Promise<unknown>;
  /** The toast that is shown after the removal. */
  successMessage: string;
}

/** Asks for confirmation before deleting something. */
export function useRemoval<Argument = void>(describe: (argument: Argument) => Removal): Action<Argument> {
  const ask = useAsk();
  return useAction(async (argument: Argument) => {
    const { remove, successMessage, body = 'This cannot be undone.', ...question } = describe(argument);
    if (!(await ask({ ...question, body, isDangerous: true }))) return undefined;
    await remove();
    return successMessage;
  });
}
