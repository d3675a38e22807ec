import type { AuditEvent, Principal } from '../audit/entry.ts';
import type { JsonObject } from '../json.ts';
import { isServerAdministrator, type Role, type Roles } from '../auth/roles.ts';
import type { Scope } from '../auth/scopes.ts';

/** A record of the auth collection that has signed in. */
export type Member = JsonObject & { _id: string };

/** What an API key that is limited by methods and paths allows, in the request that sent it. */
export interface LimitedKey {
  id: string;
  coversRequest: boolean;
  covers: (verb: Verb, collection: string) => boolean;
}

export type ActorKind =
  /** Anyone without a full-access key: the public, a member, or the holder of a limited key. */
  | 'visitor'
  /** The holder of a full-access key. */
  | 'key'
  /** An MCP client whose key lacks the scope `code`. */
  | 'assistant'
  | 'page'
  | 'hook'
  | 'form'
  /** The server, as it seeds a collection, changes its definition or undoes an import. */
  | 'seed'
  /** A user of the admin with the role author. */
  | 'author'
  /** A user of the admin with the role editor. */
  | 'editor'
  /** A user of the admin with the role developer or administrator. */
  | 'admin'
  /** The server, as it signs a member up or resets a password. */
  | 'auth';

/** Whoever makes a request. `permissions.ts` lists what each kind may do. */
export interface Actor {
  kind: ActorKind;
  /** The email address of a user of the admin, or the name of an MCP client's key. */
  name?: string;
  /** Who the audit log names, where `name` and `kind` do not tell: an API key, or whoever scheduled the write. */
  principal?: Principal;
  /** Gathers its writes of records in one entry of the audit log: see `withAuditGroup`. */
  auditGroup?: { id: string; event: AuditEvent | undefined };
  /** It may manage the server and every site, as the operator's key and an administrator of all sites may. */
  isOperator?: boolean;
  /** It may not change the server's settings of its site, such as domains and limits, and nor may a key that it makes. */
  isSiteOnly?: boolean;
  /** Its writes keep revisions, and its deletes go to the trash, even in a collection without `history`. */
  keepsHistory?: boolean;
  /** It is an MCP client. Its rich text may be Markdown and is always sanitized, and each save of a draft is audited. */
  isAgent?: boolean;
  key?: LimitedKey;
  /** The scopes of its API key, if that has any. */
  scopes?: readonly Scope[];
  /** The signed-in member on whose behalf the request is made. */
  member?: Member | undefined;
  /** Is told of what a write did other than what was asked, such as removing a script. */
  warn?: (sentence: string) => void;
  /** For triggers: the request that led here, its headers without any key, and how many triggers deep it is. */
  cause?: {
    request?: string | undefined;
    headers?: () => Record<string, string>;
    depth?: number;
    sentKey?: string | undefined;
    /** The request fails where it would run a trigger or a codehook, either of which might write. */
    forbidsCode?: boolean;
  };
}

export const VERBS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;
export type Verb = (typeof VERBS)[number];

const KIND_BY_ROLE: Record<Role, ActorKind> = {
  author: 'author',
  editor: 'editor',
  developer: 'admin',
  administrator: 'admin',
};

/** `role` is the user's role on the site that they are working on. */
export function actorOfUser(user: Roles & { email: string }, role: Role): Actor {
  const isOperator = isServerAdministrator(user);
  return {
    kind: KIND_BY_ROLE[role],
    name: user.email,
    keepsHistory: true,
    isOperator,
    isSiteOnly: !isOperator,
  };
}

export function isAdminUser({ kind }: Actor): boolean {
  return kind === 'author' || kind === 'editor' || kind === 'admin';
}

export function rolesOf(member: JsonObject | undefined): string[] {
  return [member?.roles].flat().filter((role) => typeof role === 'string');
}

/** The value of `_createdby` and `_changedby`. A member is recorded by id, since the public may read these. */
export function signatureOf({ kind, name, key, member }: Actor): string {
  if (kind === 'visitor' && member) return member._id;
  return name ?? (kind === 'key' || key ? 'api' : kind);
}

/** Who the audit log names for what an actor does. */
export function principalOf({ principal, kind, name, member }: Actor): Principal {
  if (principal) return principal;
  if (name !== undefined) return { by: name, via: 'admin' };
  if (kind === 'key') return { by: 'api', via: 'api' };
  if (kind === 'hook') return { by: 'hook', via: 'hook' };
  if (kind === 'seed') return { by: 'server', via: 'server' };
  return { by: member ? `member ${member._id}` : 'visitor', via: 'site' };
}
