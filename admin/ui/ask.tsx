import { createContext, use, useCallback, useState, type ReactNode } from 'react';
import { Button } from './button.tsx';
import { Dialog } from './dialog.tsx';

interface Question {
  title: string;
  body: ReactNode;
  /** The labels of the buttons. */
  confirm: string;
  other?: string;
  cancel?: string;
  isDangerous?: boolean;
}

type Choice = 'confirm' | 'other' | undefined;
/** Shows a confirmation dialog, as in `if (await ask({…}))`. Resolves to undefined if the user cancels. */
export type Ask = (question: Question) => Promise<Choice>;

const AskContext = createContext<Ask>(() => Promise.resolve(undefined));

export const useAsk = (): Ask => use(AskContext);

export function AskProvider({ children }: { children: ReactNode }): ReactNode {
  const [open, setOpen] = useState<Question & { resolve: (choice: Choice) => void }>();
  const ask = useCallback<Ask>((question) => new Promise((resolve) => setOpen({ ...question, resolve })), []);
  const answer = (choice?: Choice) => (): void => {
    setOpen(undefined);
    open?.resolve(choice);
  };

  const footer = open && (
    <>
      <Button onClick={answer()}>{open.cancel ?? 'Cancel'}</Button>
      {open.other && <Button onClick={answer('other')}>{open.other}</Button>}
      <Button variant={open.isDangerous ? 'danger' : 'primary'} onClick={answer('confirm')}>
        {open.confirm}
      </Button>
    </>
  );
  return (
    <AskContext value={ask}>
      {children}
      {open && (
        <Dialog title={open.title} onClose={answer()} footer={footer}>
          {typeof open.body === 'string' ? <p>{open.body}</p> : open.body}
        </Dialog>
      )}
    </AskContext>
  );
}
