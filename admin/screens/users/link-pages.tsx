// The pages for someone who cannot sign in yet: accepting an invitation, and resetting a password.

import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { useEffect, useState, type ReactNode } from 'react';
import { call, type Output } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import logo from '../../logo.svg';
import { Button } from '../../ui/button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { Form } from '../../ui/form.tsx';
import { ErrorNotice, Notice } from '../../ui/notice.tsx';
import { Loaded, Loading } from '../../ui/states.tsx';

export function LinkPage({ name }: { name: string }): ReactNode {
  const [token, setToken] = useState(location.hash.slice(1));
  // A second link that is opened in the same tab differs only in its fragment, so the page does not load again.
  useEffect(() => {
    const readToken = (): void => setToken(location.hash.slice(1));
    addEventListener('hashchange', readToken);
    return () => removeEventListener('hashchange', readToken);
  }, []);
  if (name === 'forgot') return <ForgotPassword />;
  return name === 'reset' ? (
    <ResetPassword key={token} token={token} />
  ) : (
    <Invitation key={token} token={token} />
  );
}

function Page({ title, children }: { title: string; children: ReactNode }): ReactNode {
  useEffect(() => void (document.title = `${title} · Pagehook`), [title]);
  return (
    <main className="welcome">
      <div className="card stack">
        <img src={logo} alt="" width="40" height="40" />
        <h1>{title}</h1>
        {children}
      </div>
      <a href="/admin">Go to the sign-in page</a>
    </main>
  );
}

function ForgotPassword(): ReactNode {
  const [email, setEmail] = useState('');
  const [isSent, setIsSent] = useState(false);
  const send = useAction(() => call('POST /password-reset', { email }).then(() => setIsSent(true)), {
    showsError: true,
  });
  const form = (
    <Form onSubmit={send.run}>
      <TextField
        label="Email"
        type="email"
        autoComplete="username"
        required
        autoFocus
        hint="You get a link by mail, with which you choose a new password."
        value={email}
        onChange={setEmail}
      />
      <ErrorNotice error={send.error} />
      <Button variant="primary" type="submit" isBusy={send.isBusy}>
        Send me a link
      </Button>
    </Form>
  );

  return (
    <Page title="Forgot your password?">
      <Loaded query={useApi('GET /password-reset')}>
        {({ isAvailable }) =>
          isAvailable ? (
            !isSent && form
          ) : (
            <Notice tone="accent">
              This server sends no mail. Ask whoever runs it for a link to choose a new password.
            </Notice>
          )
        }
      </Loaded>
      <p role="status">
        {isSent && `If ${email} has an account, a link is on its way. It works for an hour.`}
      </p>
    </Page>
  );
}

/** Checks the link once. It is not checked again after it has been used, when it would fail. */
function useLinkCheck<Data>(token: string, check: () => Promise<Data>): UseQueryResult<Data> {
  return useQuery({ queryKey: ['link', token], queryFn: check, staleTime: 'static' });
}

function ResetPassword({ token }: { token: string }): ReactNode {
  const { data, error, isPending } = useLinkCheck(token, () => call('POST /password-reset/check', { token }));
  const [password, setPassword] = useState('');
  const save = useAction(
    async () => enterAdmin((await call('POST /password-reset/use', { token, password })).email, password),
    { showsError: true },
  );

  return (
    <Page title="Choose a new password">
      {isPending && <Loading />}
      <ErrorNotice error={error} />
      {error && <a href="/admin/forgot">Ask for a new link</a>}
      {data && (
        <Form onSubmit={save.run}>
          <AddressField email={data.email} />
          <NewPasswordField label="New password" value={password} onChange={setPassword} />
          <ErrorNotice error={save.error} />
          <Button variant="primary" type="submit" isBusy={save.isBusy}>
            Save password
          </Button>
        </Form>
      )}
    </Page>
  );
}

function Invitation({ token }: { token: string }): ReactNode {
  const { data, error, isPending } = useLinkCheck(token, () => call('POST /invitation/check', { token }));
  return (
    <Page title={data ? `Join ${data.place}` : 'Your invitation'}>
      {isPending && <Loading />}
      <ErrorNotice error={error} />
      {data && <AcceptForm token={token} {...data} />}
    </Page>
  );
}

function AcceptForm({
  token,
  email,
  offer,
  asks,
}: Output<'POST /invitation/check'> & { token: string }): ReactNode {
  const [password, setPassword] = useState('');
  /** Undefined until the server asks for one. */
  const [newPassword, setNewPassword] = useState<string>();
  const accept = useAction(
    async () => {
      await call('POST /invitation/accept', { token, password: password || undefined, newPassword });
      await enterAdmin(email, newPassword ?? password);
    },
    { showsError: true },
  );
  if (accept.error?.name === 'NewPasswordRequiredError' && newPassword === undefined) setNewPassword('');

  return (
    <Form onSubmit={accept.run}>
      <p>You are invited to be {offer}.</p>
      <AddressField email={email} />
      {asks === 'none' && <p className="note">You have an account already, and keep its password.</p>}
      {asks === 'new' && <NewPasswordField label="Password" value={password} onChange={setPassword} />}
      {asks === 'newOrCurrent' && (
        <NewPasswordField
          label="Password"
          hint="Choose one of at least 8 characters. If you already sign in here with this address, enter that password."
          value={password}
          onChange={setPassword}
        />
      )}
      {newPassword !== undefined && (
        <NewPasswordField label="New password" value={newPassword} onChange={setNewPassword} />
      )}
      <ErrorNotice error={accept.error} />
      <Button variant="primary" type="submit" isBusy={accept.isBusy}>
        Accept invitation
      </Button>
    </Form>
  );
}

/** Tells the reader, and their password manager, which account the password is for. */
function AddressField({ email }: { email: string }): ReactNode {
  return (
    <TextField label="Email" autoComplete="username" readOnly value={email} onChange={() => undefined} />
  );
}

function NewPasswordField(props: {
  label: string;
  hint?: string;
  value: string;
  onChange: (value: string) => void;
}): ReactNode {
  return (
    <TextField
      type="password"
      autoComplete="new-password"
      required
      autoFocus
      minLength={8}
      hint="At least 8 characters."
      {...props}
    />
  );
}

/** Signs in as the sign-in page does. If that takes more, such as a second factor, that page opens. */
async function enterAdmin(email: string, password: string): Promise<void> {
  if (password) await call('POST /session', { email, password }).catch(() => undefined);
  location.replace('/admin');
}
