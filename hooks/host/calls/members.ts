import { ON_ANY_ACCOUNT, throttledLogIn } from '../../../data/auth/sign-in-limits.ts';
import type { SiteData } from '../../../data/sites/site-data.ts';
import type { MemberCalls } from '../../protocol/host-calls.ts';
import type { Handlers } from '../../protocol/peer.ts';

export function memberCalls(data: SiteData): Handlers<MemberCalls> {
  const { members, rateLimiter } = data;
  return {
    'members.logIn': (credentials, { address }) => {
      // A job or a trigger has no client, and may sign in many members at once.
      if (address === undefined) return throttledLogIn(data, '', credentials);
      return rateLimiter.throttleSignIn([[ON_ANY_ACCOUNT, address]], () =>
        throttledLogIn(data, address, credentials),
      );
    },
    'members.get': async ({ token }) => (await members.byToken(token)) ?? null,
    'members.logOut': ({ token }) => members.logOut(token),
  };
}
