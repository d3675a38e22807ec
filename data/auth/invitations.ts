import { auditing, type AuditEvent } from '../audit/entry.ts';
import { AppError } from '../errors.ts';
import type { KeyValues } from '../key-values.ts';
import { equals, where } from '../query/tree.ts';
import type { Store, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { serverTable } from '../store/tables.ts';
import { createRateLimiter } from './rate-limit.ts';
import { isAtLeast, isServerAdministrator, roleOn, type Role, type Roles } from './roles.ts';
import { hashOfToken, newToken } from './tokens.ts';
import { newPassword, type Attribution, type User, type Users } from './users.ts';

/** Whose invitations they are: one site's, by its id, or the server's. Each has at most one for an address. */
export type InvitationScope = { id: string } | 'server';

interface Invitation {
  email: string;
  roles: Roles;
  /** A user's address, or null for the operator's key. The link works only while they may still give these roles. */
  invitedBy: string | null;
  /** False when a site's administrator was shown the link. Having it then does not prove that one owns the address. */
  isVerified: boolean;
}

interface PendingInvitation extends Roles {
  email: string;
  expires: string;
  isExpired: boolean;
}

/** An invitation whose link works, and the account that its address has already. */
export interface OpenInvitation extends Invitation {
  user: User | undefined;
}

/** Nothing changes for an address until its invitation is accepted, so inviting tells nothing about its account. */
export interface Invitations {
  list(scope: InvitationScope): Promise<PendingInvitation[]>;
  /** Returns the link's token. An earlier invitation to the same address is replaced, and its link stops working. */
  invite(scope: InvitationScope, invitation: Invitation, by: Attribution): Promise<string>;
  revoke(scope: InvitationScope, email: string, by: Attribution): Promise<void>;
  /** The write that drops an invitation, if there is one. */
  dropping(scope: InvitationScope, email: string): Write;
  /** Fails with 403 unless the link works. Roles on sites that have been deleted are left out. */
  open(token: string, sites: Attribution['sites']): Promise<OpenInvitation>;
  /** Uses the link up, and adds its roles. `seen` is the account that the caller checked, and it must be unchanged. */
  accept(
    token: string,
    acceptance: { seen: User | undefined; password: string | undefined },
    sites: Attribution['sites'],
  ): Promise<void>;
}

interface Entry extends Invitation {
  _id: string;
  scope: string;
  tokenHash: string;
  expiresAt: number;
  /** Of the account that the address had when it was invited. */
  passwordSet: string | null;
}

const HOUR_MS = 60 * 60 * 1000;
export const INVITATION_DAYS = 7;
/** An expired invitation stays in the list for this long, so that it can be sent again. */
const LISTED_MS = 30 * 24 * HOUR_MS;
const MAX_PENDING = 500;

/** Both count within one scope, so that no site can notice or use up another's invitations. */
const PER_SCOPE = { name: 'invitations', counts: 'invitations', max: 100, windowMs: HOUR_MS };
const PER_ADDRESS = { name: 'invitation', counts: 'invitations to this address', max: 5, windowMs: HOUR_MS };

export function createInvitations(store: Store, users: Users, expiring: KeyValues): Invitations {
  const entries = documentsOf<Entry>(store, serverTable('invitations'));
  const limiter = createRateLimiter(expiring);
  const dropping: Invitations['dropping'] = (scope, email) => entries.deleting(idOf(scope, email));

  async function isExpired({ scope, expiresAt, invitedBy }: Entry): Promise<boolean> {
    if (expiresAt <= Date.now()) return true;
    if (invitedBy === null) return false;
    const inviter = await users.get(invitedBy);
    if (!inviter) return true;
    return scope === 'server'
      ? !isServerAdministrator(inviter)
      : roleOn(inviter, { id: scope }) !== 'administrator';
  }

  async function open(token: string, { byId }: Attribution['sites']): Promise<Entry & OpenInvitation> {
    const [entry] = await entries.list({ filter: equals('tokenHash', hashOfToken(token)), limit: 1 });
    if (!entry || (await isExpired(entry))) throw deadLink();
    const user = await users.get(entry.email);
    if (entry.passwordSet !== null && entry.passwordSet !== user?.passwordSet) throw deadLink();
    const sites = Object.entries(entry.roles.sites).filter(([id]) => byId.has(id));
    if (entry.roles.role === null && sites.length === 0) throw deadLink();
    return { ...entry, user, roles: { role: entry.roles.role, sites: Object.fromEntries(sites) } };
  }

  return {
    open,
    dropping,
    async list(scope) {
      const pending = await entries.list({ filter: equals('scope', nameOf(scope)) });
      return Promise.all(
        pending.map(async (entry) => ({
          email: entry.email,
          ...entry.roles,
          expires: new Date(entry.expiresAt).toISOString(),
          isExpired: await isExpired(entry),
        })),
      );
    },
    async invite(scope, invitation, by) {
      const { email, roles } = invitation;
      const id = idOf(scope, email);
      await limiter.count(PER_ADDRESS, hashOfToken(id));
      await limiter.count(PER_SCOPE, nameOf(scope));
      await entries.commit(entries.deleting(where('expiresAt', { op: 'lt', value: Date.now() - LISTED_MS })));

      const token = newToken();
      await users.commit(async () => {
        const count = await store.count(entries.table, equals('scope', nameOf(scope)));
        if (count >= MAX_PENDING && !(await entries.get(id)))
          throw new AppError(
            409,
            `${MAX_PENDING} invitations are pending, which is the limit. Revoke some first.`,
          );
        const entry: Entry = {
          _id: id,
          ...invitation,
          scope: nameOf(scope),
          tokenHash: hashOfToken(token),
          expiresAt: Date.now() + INVITATION_DAYS * 24 * HOUR_MS,
          passwordSet: (await users.get(email))?.passwordSet ?? null,
        };
        const detail = scope === 'server' ? undefined : roles.sites[scope.id];
        const event = { action: 'invitation.send', target: email, detail } as const;
        return { writes: [entries.putting(entry), ...auditingIn(scope, by, event)] };
      });
      return token;
    },
    async revoke(scope, email, by) {
      await users.commit(async () => {
        if (!(await entries.get(idOf(scope, email))))
          throw new AppError(404, `There is no invitation to ${email}.`);
        const event = { action: 'invitation.revoke', target: email } as const;
        return { writes: [dropping(scope, email), ...auditingIn(scope, by, event)] };
      });
    },
    async accept(token, { seen, password: chosen }, sites) {
      const { email, isVerified } = await open(token, sites);
      const password = chosen === undefined ? undefined : await newPassword(chosen, isVerified);
      const by: Attribution = { sites, principal: { by: email, via: 'admin' } };
      await users.commit(async () => {
        const { _id, scope, roles, user } = await open(token, sites);
        if (user?.passwordSet !== seen?.passwordSet)
          throw new AppError(409, 'The account has just been changed. Reload this page, and try again.');
        const { writes } = await users.saving(email, { roles: combine(roles, user), password }, by);
        const event = { action: 'invitation.accept', target: email } as const;
        const entriesOfLog = auditingIn(scope === 'server' ? scope : { id: scope }, by, event);
        return { writes: [entries.deleting(_id), ...entriesOfLog, ...writes] };
      });
    },
  };
}

function nameOf(scope: InvitationScope): string {
  return scope === 'server' ? scope : scope.id;
}

function idOf(scope: InvitationScope, email: string): string {
  return `${nameOf(scope)} ${email}`;
}

function auditingIn(scope: InvitationScope, { principal, sites }: Attribution, event: AuditEvent): Write[] {
  if (scope === 'server') return [auditing(scope, principal, event)];
  const detail = [event.detail, sites.byId.get(scope.id)?.name].filter(Boolean).join(' of ');
  return [auditing(scope, principal, event), auditing('server', principal, { ...event, detail })];
}

/** An invitation only ever adds to the roles that someone has. */
function combine(invited: Roles, held: Roles | undefined): Roles {
  if (!held) return invited;
  const added = Object.entries(invited.sites).filter(([id, role]) => !isAtLeast(held.sites[id], role));
  const role: Role | null = invited.role && !isAtLeast(held.role, invited.role) ? invited.role : held.role;
  return { role, sites: { ...held.sites, ...Object.fromEntries(added) } };
}

function deadLink(): AppError {
  return new AppError(403, 'This invitation has expired, or has been used or withdrawn. Ask for a new one.');
}
