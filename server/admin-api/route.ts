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
  /** Answers a request to a site. */
  siteApp: RequestListener;
  /** Where a browser that is on the admin finds a site, or null where no host leads to it. */
  urlOfSite: (config: SiteConfig, request: Request) => Promise<string | null>;
  /** Aborted when the server begins to stop: a response that streams must end then. */
  stopping: AbortSignal;
}

export interface AdminCall extends AdminParts {
  request: Request;
  response: Response;
  requestId: string;
  /** Undefined on a route that needs nothing, and for a caller with the operator's key. */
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
  /** The least role that may call it. */
  needs: Role | 'nothing';
  input?: Schema;
  /** The body is left for `handle` to stream. */
  upload?: true;
  /** Whether a call is left out of the server's log at info level. Without it, a GET is and a write is not. */
  isRoutine?: boolean;
  /** What it gives is sent as JSON, unless it has begun to answer by itself. */
  handle(call: AdminCall, input: z.output<Schema>): Promise<Output>;
}

export function route<Schema extends z.ZodType = z.ZodUndefined, Output = unknown>(
  definition: Route<Schema, Output>,
): Route<Schema, Output> {
  return definition;
}
