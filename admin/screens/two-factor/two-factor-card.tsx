import { useState, type ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { counted } from '../../ui/format.ts';
import { Card } from '../../ui/layout.tsx';
import { Badge, Notice } from '../../ui/notice.tsx';
import { Loaded } from '../../ui/states.tsx';
import { PasswordField } from './password-field.tsx';
import { RecoveryCodes } from './recovery-codes.tsx';
import { SetUpDialog } from './set-up.tsx';

/** The user's own second factor. */
export function TwoFactorCard(): ReactNode {
  const status = useApi('GET /two-factor');
  const [dialog, setDialog] = useState<'set up' | 'new codes' | 'turn off'>();
  const [newCodes, setNewCodes] = useState<string[]>();
  const close = (): void => setDialog(undefined);

  return (
    <Card
      title="Two-factor sign-in"
      about="Signing in takes a code from your phone as well as your password."
      actions={status.data && (status.data.factor ? <Badge tone="good">On</Badge> : <Badge>Off</Badge>)}
    >
      <Loaded query={status}>
        {({ factor, isRequired }) => (
          <>
            {factor?.isKeyReadable === false && (
              <Notice tone="warn">
                The server can no longer check the codes from your app. Set it up again.
              </Notice>
            )}
            {factor && (
              <p>
                You have {counted(factor.recoveryCodesLeft, 'recovery code')} left.
                {isRequired && ' An administrator requires two-factor sign-in, so it cannot be turned off.'}
              </p>
            )}
            <div className="row">
              <Button onClick={() => setDialog('set up')}>{factor ? 'Set up again' : 'Set up'}</Button>
              {factor && <Button onClick={() => setDialog('new codes')}>New recovery codes</Button>}
              {factor && !isRequired && <Button onClick={() => setDialog('turn off')}>Turn off</Button>}
            </div>
          </>
        )}
      </Loaded>
      {dialog === 'set up' && <SetUpDialog onClose={close} />}
      {dialog === 'new codes' && (
        <PasswordDialog
          title="Make new recovery codes?"
          about="The ones that you have now stop working."
          submit="Make new codes"
          onSubmit={async (password) =>
            setNewCodes((await call('POST /two-factor/recovery-codes', { password })).recoveryCodes)
          }
          onClose={close}
        />
      )}
      {dialog === 'turn off' && (
        <PasswordDialog
          title="Turn off two-factor sign-in?"
          about="Your password alone will be enough to sign in."
          submit="Turn off"
          onSubmit={(password) => call('DELETE /two-factor', { password })}
          onClose={close}
        />
      )}
      {newCodes && (
        <Dialog title="Your new recovery codes">
          <RecoveryCodes codes={newCodes} onDone={() => setNewCodes(undefined)} />
        </Dialog>
      )}
    </Card>
  );
}

interface PasswordDialogProps {
  title: string;
  about: string;
  submit: string;
  onSubmit: (password: string) => Promise<unknown>;
  onClose: () => void;
}

function PasswordDialog({ about, onSubmit, ...props }: PasswordDialogProps): ReactNode {
  const [password, setPassword] = useState('');
  return (
    <FormDialog {...props} onSubmit={() => onSubmit(password)}>
      <p>{about}</p>
      <PasswordField value={password} onChange={setPassword} />
    </FormDialog>
  );
}
