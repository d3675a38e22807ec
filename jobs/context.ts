import type { Logger } from 'pino';
import type { SiteConfig } from '../data/sites/config.ts';
import type { Store } from '../data/store/contract.ts';
import type { Lease, RetryPolicy } from './lease/lease.ts';
import type { RunKind } from './runs/run-record.ts';
import type { RunTables } from './tables.ts';

/** What does the work of one kind and name: a site's code, or the server itself. */
export interface JobHandler {
  kind: RunKind;
  name: string;
  /** On all nodes together. Without it, each node takes as many at a time as it takes by default. */
  concurrency?: number | undefined;
  /** Event types, in which `*` stands for any text. Each event that matches is the input of a run. */
  listensTo?: readonly string[] | undefined;
  /** Applies when `perform` throws. Without it, such a failure is permanent. */
  retryPolicy?: RetryPolicy;
  /** Does the work, and then completes, fails or releases the lease. */
  perform(lease: Lease): Promise<void>;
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

/** The process that performed a run was lost. The run goes on elsewhere, and this is not one of its attempts. */
export class Interrupted extends Error {
  readonly isBlameless: boolean;
  constructor(message: string | undefined, isBlameless: boolean) {
    super(message);
    this.isBlameless = isBlameless;
  }
}

/** What the parts of a site's background work share. */
export interface JobsContext {
  store: Store;
  tables: RunTables;
  nextId: () => string;
  config: () => Promise<SiteConfig>;
  log: Logger;
  /** The same array for as long as nothing has changed. */
  jobHandlers: () => Promise<readonly JobHandler[]>;
}
