import type { Logger } from 'pino';
import type { SiteConfig } from '../data/sites/config.ts';
import type { Store } from '../data/store/contract.ts';
import type { Lease, RetryPolicy } from './lease/lease.ts';
import type { RunTally } from './queue/run-tally.ts';
import type { RunKind } from './runs/run-record.ts';
import type { RunTables } from './tables.ts';

/** Performs the runs of one kind and name, either in a site's code or in the server itself. */
export interface JobHandler {
  kind: RunKind;
  name: string;
  /** The most runs at a time across all nodes. Without it, each node applies the dispatcher's default. */
  concurrency?: number | undefined;
  /** Event types, in which `*` stands for any text. Each event that matches is the input of a run. */
  listensTo?: readonly string[] | undefined;
  /** Applies when `perform` throws. Without it, such a failure is permanent. */
  retryPolicy?: RetryPolicy;
  /** Of a workflow: the versions that the current code defines, with null for a definition that has none. */
  versions?: readonly (string | null)[];
  /**
   * Of a workflow: the version to record for a new run, by default the highest. Null asks for the definition that has
   * none, if there is one. Throws a 404 for a version that no code defines.
   */
  versionFor?(wanted: string | null | undefined): string | undefined;
  /** Does the work, and then completes, fails or releases the lease. */
  perform(lease: Lease): Promise<void>;
  /** Work on the site's data by the server itself, or from the console, which goes on while the site is paused. */
  isUpkeep?: true;
}

/** A failure that no retry can fix. */
export class PermanentFailure extends Error {}

/** A failure for which the other side may have said when to try again. */
export class RetryLater extends Error {
  readonly retryAt: number | undefined;
  constructor(message: string, retryAt: number | undefined) {
    super(message);
    this.retryAt = retryAt;
  }
}

/** The process that was performing a run was lost. The run is repeated, and this does not count as an attempt. */
export class Interrupted extends Error {
  readonly isBlameless: boolean;
  constructor(message: string | undefined, isBlameless: boolean) {
    super(message);
    this.isBlameless = isBlameless;
  }
}

/** A value for which a site's code may declare a schema. */
interface Payload {
  /** With no `event`, the value is this workflow's input. With no workflow, it is the data of an emitted event. */
  workflow?: { name: string; version?: string | null | undefined };
  event?: string;
  value: unknown;
  /** A JSON Schema that applies besides those that the code declares. */
  jsonSchema?: unknown;
}

/** What background work asks of a site's code, other than to perform runs. */
export interface SiteCode {
  /** Throws a 400 for a payload that fails its schema. `isLoading` tells that code which is still loading sent it. */
  check(payload: Payload, isLoading?: boolean): Promise<void>;
  /** Whether the code itself emits events of this type. */
  emits(type: 'run.started' | 'run.completed'): Promise<boolean>;
}

/** What the parts of a site's background work share. */
export interface JobsContext {
  store: Store;
  tables: RunTables;
  nextId: () => string;
  config: () => Promise<SiteConfig>;
  log: Logger;
  tally: RunTally;
  /** Returns the same array until a handler changes. */
  jobHandlers: () => Promise<readonly JobHandler[]>;
  siteCode: SiteCode;
}
