import { useId, type ReactNode } from 'react';
import { useAction } from '../api/hooks.ts';
import { Button } from './button.tsx';
import { Dialog } from './dialog.tsx';
import { Form } from './form.tsx';
import { ErrorNotice } from './notice.tsx';

interface Props {
  title: string;
  submit: string;
  /** The dialog closes when this succeeds, and shows the error when it fails. Returned text is shown as a toast. */
  onSubmit: () => unknown;
  onClose: () => void;
  children: ReactNode;
}

export function FormDialog({ title, submit, onSubmit, onClose, children }: Props): ReactNode {
  const id = useId();
  const action = useAction(
    async () => {
      const successMessage = await onSubmit();
      onClose();
      return successMessage;
    },
    { showsError: true },
  );
  const footer = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button variant="primary" type="submit" form={id} isBusy={action.isBusy}>
        {submit}
      </Button>
    </>
  );
  return (
    <Dialog title={title} onClose={onClose} footer={footer}>
      <Form id={id} onSubmit={action.run}>
        {children}
        <ErrorNotice error={action.error} />
      </Form>
    </Dialog>
  );
}
