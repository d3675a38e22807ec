import { useState, type ReactNode } from 'react';
import { call } from '../api/client.ts';
import { useAction } from '../api/hooks.ts';
import logo from '../logo.svg';
import { Button } from '../ui/button.tsx';
import { TextField } from '../ui/fields.tsx';
import { Form } from '../ui/form.tsx';
import { ErrorNotice } from '../ui/notice.tsx';
import { SecondStep } from './second-step.tsx';

/** The only screen that a user sees before signing in. */
export function Welcome({ needsSetup }: { needsSetup: boolean }): ReactNode {
  const [token] = useState(() => (location.pathname === '/admin/setup' ? location.hash.slice(1) : ''));
  const setupToken = needsSetup && token ? token : undefined;
  return (
    <main className="welcome">
      <div className="card stack">
        <img src={logo} alt="" width="40" height="40" />
        <div>
          <h1>{needsSetup ? 'Welcome to Pagehook' : 'Sign in to Pagehook'}</h1>
          {setupToken && <p className="muted">Create the first administrator.</p>}
        </div>
        {needsSetup && !setupToken && (
          <p className="muted">
            There is no administrator yet. Open the one-time link that the server printed when it started, or
            run <code>pagehook user EMAIL</code> and sign in here.
          </p>
        )}
        <SignInForm setupToken={setupToken} />
      </div>
      {!needsSetup && <a href="/admin/forgot">Forgot your password?</a>}
    </main>
  );
}

export function SignInForm({
  setupToken,
  knownEmail = '',
}: {
  setupToken?: string;
  knownEmail?: string;
}): ReactNode {
  const [email, setEmail] = useState(knownEmail);
  const [password, setPassword] = useState('');
  const [challenge, setChallenge] = useState<string>();
  const signIn = useAction(
    async () => {
      const outcome = await (setupToken
        ? call('POST /setup', { token: setupToken, email, password })
        : call('POST /session', { email, password }));
      if (!('challenge' in outcome)) return;
      setChallenge(outcome.challenge);
      setPassword('');
    },
    { showsError: true },
  );
  if (challenge) return <SecondStep challenge={challenge} onCancel={() => setChallenge(undefined)} />;
  return (
    <Form onSubmit={signIn.run}>
      <TextField
        label="Email"
        type="email"
        autoComplete="username"
        required
        autoFocus
        value={email}
        onChange={setEmail}
      />
      <TextField
        label="Password"
        type="password"
        required
        data-autofocus={knownEmail ? '' : undefined}
        value={password}
        onChange={setPassword}
        {...(setupToken
          ? { autoComplete: 'new-password', minLength: 8, hint: 'At least 8 characters.' }
          : { autoComplete: 'current-password' })}
      />
      <ErrorNotice error={signIn.error} />
      <Button variant="primary" type="submit" isBusy={signIn.isBusy}>
        {setupToken ? 'Create administrator' : 'Sign in'}
      </Button>
    </Form>
  );
}
