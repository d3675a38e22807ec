import type { SiteData } from '../../../data/sites/site-data.ts';
import type { MemberCalls } from '../../protocol/host-calls.ts';
import type { Handlers } from '../../protocol/peer.ts';

export function memberCalls({ members }: SiteData): Handlers<MemberCalls> {
  return {
    'members.logIn': async ({ email, password }) => (await members.logIn(email, password)) ?? null,
    'members.get': async ({ token }) => (await members.byToken(token)) ?? null,
    'members.logOut': ({ token }) => members.logOut(token),
  };
}
