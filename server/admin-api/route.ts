import type { RequestListener } from 'node:http';
import type { Request, Response } from 'express';
import type * as z from 'zod';
import type { Principal } from '../../data/audit/entry.ts';
import type { Actor } from '../../data/collections/actor.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import type { Store } from '../../data/store/contract.ts';
import type { Invitations } from '../../data/auth/invitations.ts';
import type { PasswordResets } from '../../data/auth/password-resets.ts';
import type { Role, Roles } from '../../data/auth/roles.ts';
import type { User, Users } from '../../data/auth/users.ts';
import type { ServerParts } from '../parts.ts';
import type { SiteDirectory } from '../sites/directory.ts';
import type { SiteLifecycle } from '../sites/lifecycle/lifecycle.ts';
import type { Site } from '../sites/site.ts';
import type { SiteCopies } from '../sites/staging/copies.ts';
import type { Accounts, SignedIn } from './accounts.ts';
import type { AdminMail } from './admin-mail.ts';

/** The parts of the server that the admin works on. */
export interface AdminParts extends Pick<ServerParts, 'certificates' | 'dnsRecordsFor' | 'backups'> {
  store: Store;
  registry: SiteRegistry;
  sites: SiteDirectory;
  lifecycle: SiteLifecycle;
  copies: SiteCopies;
  users: Users;
  accounts: Accounts;
  invitations: Invitations;
  passwordResets: PasswordResets;
  adminMail: AdminMail;
  /** The host name that `--admin-host` gave. Without one, the admin shares an origin with the default site. */
  adminHost: string | undefined;
  /** The request listener that serves the sites. */
  siteApp: RequestListener;
  /** A site's URL for the browser that is using the admin, or null if no host leads to the site. */
  urlOfSite: (config: SiteConfig, request: Request) => Promise<string | null>;
  /** Aborted when the server begins to stop: a response that streams must end then. */
  stopping: AbortSignal;
}

/** A call that concerns the caller's own account, and no site. */
export interface AccountCall extends AdminParts {
  request: Request;
  response: Response;
  requestId: string;
  /** Undefined on a route that needs no sign-in, and for a caller with the operator's key. */
  user: User | undefined;
  /** The caller's session. It is set, unlike `user`, while they have yet to set up a second factor that is required. */
  signedIn: SignedIn | undefined;
  roles: Roles;
  /** Who a revision is credited to. */
  author: string;
  /** Who the audit log names. */
  principal: Principal;
}

export interface AdminCall extends AccountCall {
  actor: Actor;
  /** The site that `?site=` names, or else the first on which the caller has a role. */
  site: Site;
  config: SiteConfig;
  /** The caller's role on that site. */
  role: Role;
}

/** The part of a call that needs no user and no HTTP request, so that an MCP tool can make one too. */
export type SiteCall = Pick<
  AdminCall,
  'store' | 'registry' | 'users' | 'adminMail' | 'site' | 'config' | 'actor' | 'author' | 'principal'
>;

/**
 * One definition gives a route its access rule, its input check and the types of the admin's client.
 * The input is the JSON body, or for a GET and an upload, JSON in the parameter `input`.
 */
interface Endpoint<Call, Schema extends z.ZodType, Output> {
  input?: Schema;
  /** The body is left for `handle` to stream. */
  upload?: true;
  /** Whether a call is logged at debug level instead of info. The default is true for a GET and false for a write. */
  isRoutine?: boolean;
  /** The result is sent as JSON, unless the handler has already begun the response. */
  handle(call: Call, input: z.output<Schema>): Promise<Output>;
}

interface RouteOnSite<Schema extends z.ZodType, Output, Call = AdminCall> extends Endpoint<
  Call,
  Schema,
  Output
> {
  kind: 'site' | 'server';
  /** The lowest role that may call the route. */
  needs: Role;
}

interface AccountRoute<Schema extends z.ZodType, Output> extends Endpoint<AccountCall, Schema, Output> {
  kind: 'account';
  /** `first step` also lets in a user who has yet to set up a second factor that is required. */
  needs: 'session' | 'first step' | 'nothing';
}

export type Route = RouteOnSite<z.ZodType, unknown> | AccountRoute<z.ZodType, unknown>;

/** A route that works on one site, for whoever has the role there. It must reveal nothing of any other site. */
export function siteRoute<Schema extends z.ZodType = z.ZodUndefined, Output = unknown>(
  definition: Omit<RouteOnSite<Schema, Output>, 'kind'>,
): RouteOnSite<Schema, Output> {
  return { ...definition, kind: 'site' };
}

/** A site's route whose handler also serves a tool in `server/mcp/`. There the tool's scope applies, and not `needs`. */
export function sharedRoute<Schema extends z.ZodType = z.ZodUndefined, Output = unknown>(
  definition: Omit<RouteOnSite<Schema, Output, SiteCall>, 'kind'>,
): RouteOnSite<Schema, Output, SiteCall> {
  return { ...definition, kind: 'site' };
}

/** A route for administrators of the whole server. */
export function serverRoute<Schema extends z.ZodType = z.ZodUndefined, Output = unknown>(
  definition: Endpoint<AdminCall, Schema, Output>,
): RouteOnSite<Schema, Output> {
  return { ...definition, kind: 'server', needs: 'administrator' };
}

/** A route for signing in, or for the caller's own account. */
export function accountRoute<Schema extends z.ZodType = z.ZodUndefined, Output = unknown>(
  definition: Omit<AccountRoute<Schema, Output>, 'kind'>,
): AccountRoute<Schema, Output> {
  return { ...definition, kind: 'account' };
}
