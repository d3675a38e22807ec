import type { RequestListener } from 'node:http';
import type { Request, Response } from 'express';
import type * as z from 'zod';
import type { Actor } from '../../data/collections/actor.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import type { Store } from '../../data/store/contract.ts';
import type { Role, User, Users } from '../../data/auth/users.ts';
import type { ServerParts } from '../parts.ts';
import type { SiteDirectory } from '../sites/directory.ts';
import type { Site } from '../sites/site.ts';
import type { Accounts } from './accounts.ts';

/** The parts of the server that the admin works on. */
export interface AdminParts extends Pick<ServerParts, 'certificates' | 'dnsRecordsFor' | 'backups'> {
  store: Store;
  registry: SiteRegistry;
  sites: SiteDirectory;
  users: Users;
  accounts: Accounts;
  /** The request listener that serves the sites. */
  siteApp: RequestListener;
  /** A site's URL for the browser that is using the admin, or null if no host leads to the site. */
  urlOfSite: (config: SiteConfig, request: Request) => Promise<string | null>;
  /** Aborted when the server begins to stop: a response that streams must end then. */
  stopping: AbortSignal;
}

export interface AdminCall extends AdminParts {
  request: Request;
  response: Response;
  requestId: string;
  /** Undefined on a route that needs no sign-in, and for a caller with the operator's key. */
  user: User | undefined;
  actor: Actor;
  /** Who a revision is credited to. */
  author: string;
  /** The site that `?site=` names, or else the default site. */
  site: Site;
  config: SiteConfig;
}

/**
 * One definition gives a route its access rule, its input check and the types of the admin's client.
 * The input is the JSON body, or for a GET and an upload, JSON in the parameter `input`.
 */
export interface Route<Schema extends z.ZodType = z.ZodType, Output = unknown> {
  /** The lowest role that may call the route. */
  needs: Role | 'nothing';
  input?: Schema;
  /** The body is left for `handle` to stream. */
  upload?: true;
  /** Whether a call is logged at debug level instead of info. The default is true for a GET and false for a write. */
  isRoutine?: boolean;
  /** The result is sent as JSON, unless the handler has already begun the response. */
  handle(call: AdminCall, input: z.output<Schema>): Promise<Output>;
}

export function route<Schema extends z.ZodType = z.ZodUndefined, Output = unknown>(
  definition: Route<Schema, Output>,
): Route<Schema, Output> {
  return definition;
}
