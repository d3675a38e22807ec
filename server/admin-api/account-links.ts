// The links that invite a user or reset a password: their mails, and how they reach the user.

import { INVITATION_DAYS, type InvitationScope } from '../../data/auth/invitations.ts';
import { RESET_HOURS, type ResetRequester } from '../../data/auth/password-resets.ts';
import { isServerAdministrator, type Role, type Roles } from '../../data/auth/roles.ts';
import type { Attribution } from '../../data/auth/users.ts';
import type { AdminMail, UserMessage } from './admin-mail.ts';
import type { AccountCall } from './route.ts';

export interface Delivery {
  /** `failed` means that the mail server did not take the mail. */
  mail: 'sent' | 'failed' | 'none';
  /** For the caller to pass on. It is only a path if the server does not know the admin's URL. */
  link: string | null;
}

export async function attributionOf({ principal, registry }: AccountCall): Promise<Attribution> {
  return { principal, sites: await registry.current() };
}

/** The token is in the fragment, which no browser sends, so no log can hold it. */
export function linkTo(adminMail: AdminMail, page: 'invitation' | 'reset', token: string): string {
  return `${adminMail.adminUrl() ?? '/admin'}/${page}#${token}`;
}

/** Mails a link, or else returns it. A site's administrator is never shown one that was meant for a mail. */
export async function deliver(
  { adminMail, roles }: AccountCall,
  link: string,
  message: UserMessage | undefined,
): Promise<Delivery> {
  if (!message) return { mail: 'none', link };
  if (await adminMail.send(message)) return { mail: 'sent', link: null };
  return { mail: 'failed', link: isServerAdministrator(roles) ? link : null };
}

export async function sendInvitation(
  call: AccountCall,
  scope: InvitationScope,
  { email, roles, copy }: { email: string; roles: Roles; copy?: boolean | undefined },
): Promise<Delivery> {
  const { adminMail, invitations, user } = call;
  const by = await attributionOf(call);
  const isMailed = adminMail.isAvailable() && !copy;
  const isVerified = isMailed || isServerAdministrator(call.roles);
  const token = await invitations.invite(
    scope,
    { email, roles, invitedBy: user?.email ?? null, isVerified },
    by,
  );

  const link = linkTo(adminMail, 'invitation', token);
  const { place, offer } = describeOffer(roles, by.sites);
  const text = [
    `${user?.email ?? 'An administrator'} has invited you to be ${offer}.`,
    `To accept, open this link:\n${link}`,
    `It works once, for ${INVITATION_DAYS} days. If you did not expect this invitation, you can ignore it.`,
  ].join('\n\n');
  return deliver(
    call,
    link,
    isMailed ? { to: email, subject: `You are invited to ${place}`, text } : undefined,
  );
}

/** Names only the sites that the invitation is for. */
export function describeOffer(
  { role, sites }: Roles,
  { byId }: Attribution['sites'],
): { place: string; offer: string } {
  const named = Object.entries(sites).map(([id, held]) => ({ held, name: byId.get(id)?.name ?? 'a site' }));
  const all = role ? [{ held: role, name: 'all sites' }, ...named] : named;
  const list = new Intl.ListFormat('en');
  return {
    place: role ? 'Pagehook' : list.format(named.map(({ name }) => name)),
    offer: list.format(all.map(({ held, name }) => `${withArticle(held)} of ${name}`)),
  };
}

function withArticle(role: Role): string {
  return `${/^[aeiou]/.test(role) ? 'an' : 'a'} ${role}`;
}

/** An account belongs to no one site, so this mail names none. */
export function resetMessage(to: string, link: string, requester: ResetRequester): UserMessage {
  const hours = RESET_HOURS[requester];
  const text = [
    `${requester === 'user' ? 'Someone' : 'An administrator'} asked for a new password for your account, ${to}.`,
    `To choose one, open this link:\n${link}`,
    `It works once, for ${hours === 1 ? 'an hour' : `${hours} hours`}. If you ignore it, nothing changes.`,
  ].join('\n\n');
  return { to, subject: 'Choose a new password for Pagehook', text };
}
