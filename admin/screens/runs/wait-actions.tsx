import { useState, type ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { useAction } from '../../api/hooks.ts';
import { useWorkspace } from '../../shell/workspace.ts';
import { Button } from '../../ui/button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { PayloadField, payloadOf } from './payload-field.tsx';

/** Buttons that send the event of this `type` for which a step is waiting. */
export function WaitActions({ id, type }: { id: string; type: string }): ReactNode {
  const by = useWorkspace().user.email;
  const [dialog, setDialog] = useState<'reject' | 'event'>();
  const [text, setText] = useState('');
  // An extra event is buffered for a later wait, so a second click could approve the next step by accident.
  const [isSent, setIsSent] = useState(false);
  const close = (): void => setDialog(undefined);

  async function send(payload: unknown, successMessage: string): Promise<string> {
    await call('POST /run/event', { id, type, payload });
    setIsSent(true);
    return successMessage;
  }
  const approve = useAction(() => send({ approved: true, by }, 'Approved'));
  const reject = (): Promise<string> => send({ approved: false, by, reason: text || undefined }, 'Rejected');

  if (isSent) return <p className="note">Your response was sent.</p>;
  return (
    <div className="row">
      {type === 'approval' ? (
        <>
          <Button variant="primary" isBusy={approve.isBusy} onClick={() => approve.run()}>
            Approve
          </Button>
          <Button onClick={() => setDialog('reject')}>Reject</Button>
        </>
      ) : (
        <Button onClick={() => setDialog('event')}>Send the event</Button>
      )}
      {dialog === 'reject' && (
        <FormDialog title="Reject this step" submit="Reject" onSubmit={reject} onClose={close}>
          <TextField
            label="Reason"
            hint="The workflow receives this reason."
            value={text}
            onChange={setText}
          />
        </FormDialog>
      )}
      {dialog === 'event' && (
        <FormDialog
          title={`Send “${type}”`}
          submit="Send"
          onSubmit={() => send(payloadOf(text), 'Event sent')}
          onClose={close}
        >
          <PayloadField label="Payload" value={text} onChange={setText} />
        </FormDialog>
      )}
    </div>
  );
}
