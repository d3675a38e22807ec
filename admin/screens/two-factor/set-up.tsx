import { useState, type ReactNode } from 'react';
import { ApiError, call, type Output } from '../../api/client.ts';
import { useAction } from '../../api/hooks.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { TextField } from '../../ui/fields.tsx';
import { Form } from '../../ui/form.tsx';
import { ErrorNotice } from '../../ui/notice.tsx';
import { Snippet } from '../../ui/snippet.tsx';
import { PasswordField } from './password-field.tsx';
import { QrCode } from './qr-code.tsx';
import { RecoveryCodes } from './recovery-codes.tsx';
import './two-factor.css';

interface Props {
  /** Given when two-factor sign-in is required. The dialog then offers this in place of being closed. */
  signOut?: () => void;
  onClose: () => void;
}

/** Three steps: the password, the key with a first code, and the recovery codes. */
export function SetUpDialog({ signOut, onClose }: Props): ReactNode {
  const [password, setPassword] = useState('');
  const [offer, setOffer] = useState<Output<'POST /two-factor/key'>>();
  const [code, setCode] = useState('');
  const [recoveryCodes, setRecoveryCodes] = useState<string[]>();
  const next = useAction(
    async () => {
      if (!offer) {
        setOffer(await call('POST /two-factor/key', { password }));
        return;
      }
      const confirmed = await call('POST /two-factor', { code }).catch((error: unknown) => {
        // The key has been replaced from another browser, so the set-up starts again.
        if (error instanceof ApiError && error.status === 409) setOffer(undefined);
        throw error;
      });
      setRecoveryCodes(confirmed.recoveryCodes);
    },
    { showsError: true },
  );

  if (recoveryCodes) {
    return (
      <Dialog title="Two-factor sign-in is on">
        <RecoveryCodes codes={recoveryCodes} onDone={onClose} />
      </Dialog>
    );
  }
  return (
    <Dialog title="Set up two-factor sign-in" onClose={signOut ? undefined : onClose}>
      <Form onSubmit={next.run}>
        {offer ? (
          <>
            <p>Scan this with your authenticator app, or type the key into it.</p>
            <QrCode text={offer.uri} label="QR code of the key" />
            <Snippet title="Key" text={offer.key.replace(/.{4}(?!$)/g, '$& ')} />
            <TextField
              label="Code"
              hint="The six digits that the app then shows. Turning this on signs you out everywhere else."
              inputMode="numeric"
              autoComplete="one-time-code"
              required
              autoFocus
              value={code}
              onChange={setCode}
            />
          </>
        ) : (
          <>
            <p>
              {signOut && 'An administrator requires this before you go on. '}
              You need an authenticator app on your phone, or a password manager that makes one-time codes.
            </p>
            <PasswordField value={password} onChange={setPassword} />
          </>
        )}
        <ErrorNotice error={next.error} />
        <div className="row">
          <Button variant="primary" type="submit" isBusy={next.isBusy}>
            {offer ? 'Turn on' : 'Continue'}
          </Button>
          <Button onClick={signOut ?? onClose}>{signOut ? 'Sign out' : 'Cancel'}</Button>
        </div>
      </Form>
    </Dialog>
  );
}
