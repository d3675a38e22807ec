import { useState, type ReactNode } from 'react';
import { call } from '../api/client.ts';
import { useAction } from '../api/hooks.ts';
import { Button } from '../ui/button.tsx';
import { TextField } from '../ui/fields.tsx';
import { Form } from '../ui/form.tsx';
import { ErrorNotice } from '../ui/notice.tsx';

/** Asks for the code of a user who has given their password. The session begins when it is accepted. */
export function SecondStep({ challenge, onCancel }: { challenge: string; onCancel: () => void }): ReactNode {
  const [code, setCode] = useState('');
  const answer = useAction(() => call('POST /session/code', { challenge, code }), { showsError: true });
  return (
    <Form onSubmit={answer.run}>
      <TextField
        label="Code"
        hint="The six digits in your authenticator app. Without the app, enter one of your recovery codes."
        autoComplete="one-time-code"
        autoCapitalize="none"
        spellCheck={false}
        maxLength={100}
        required
        autoFocus
        value={code}
        onChange={setCode}
      />
      <ErrorNotice error={answer.error} />
      <Button variant="primary" type="submit" isBusy={answer.isBusy}>
        Verify
      </Button>
      <Button variant="quiet" onClick={onCancel}>
        Back
      </Button>
    </Form>
  );
}
