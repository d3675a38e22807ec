import type { Grant } from '../../data/auth/sessions.ts';
import type { User } from '../../data/auth/users.ts';
import { AppError } from '../../data/errors.ts';
import type { SignedIn } from './accounts.ts';
import { clientOf, setSessionCookie } from './cookie.ts';
import type { AccountCall } from './route.ts';

/**
 * Every way in ends here, once it has a password or a one-time link. A user with a second factor gets no cookie, but a
 * challenge for `POST /session/code`.
 */
export async function signIn(
  { accounts, request, response }: AccountCall,
  user: User,
): Promise<User | { challenge: string }> {
  const outcome = await accounts.signIn(user, clientOf(request));
  if ('challenge' in outcome) return outcome;
  setSessionCookie(response, outcome.token);
  return user;
}

/** The operator's key passes every route's access rule, but has no account. */
export function ownAccount({ signedIn }: AccountCall): SignedIn {
  if (signedIn) return signedIn;
  throw new AppError(400, 'This concerns the account of a user who is signed in, and an API key has none.');
}

/** Asks for the password again before a change that someone at an unattended browser must not make. */
export async function confirmPassword(
  call: AccountCall,
  password: string,
  refusal = 'That is not your password.',
): Promise<SignedIn> {
  const account = ownAccount(call);
  const { address } = clientOf(call.request);
  await call.accounts.checkPassword(account.user.email, password, address).catch((error: unknown) => {
    // Not 401: the session is still good.
    throw error instanceof AppError && error.status === 401 ? new AppError(400, refusal) : error;
  });
  return account;
}

/** Keeps the caller signed in after a change of their credentials, which has ended all of their sessions. */
export async function renewSession(
  { accounts, request, response }: AccountCall,
  grant: Grant,
): Promise<void> {
  setSessionCookie(response, await accounts.sessions.start(grant, clientOf(request), []));
}
