import type { AppError } from '../../../errors.ts';
import type { JsonObject } from '../../../json.ts';
import type { Write } from '../../../store/contract.ts';
import type { OpenCollection, ServiceContext } from '../../context.ts';
import type { StoredRecord } from '../../record.ts';
import type { PendingWrite, WriteOptions } from '../pending-write.ts';

/**
 * A feature that takes part in writes of records. Its steps are listed in the order in which they run, and within a
 * step the participants run in the order of `built-in.ts`.
 *
 * An update or a delete normally reads its records first. It skips that read, and runs as one statement in the store,
 * only when no participant that applies has a step that is given records: see `needsRecords`.
 */
export interface WriteParticipant {
  /**
   * `opened` gives the collection, the actor, the method and the origin of the write. `touched` lists the fields that
   * an update names, when they are known. Without it, assume that any field may change.
   */
  appliesTo(opened: OpenCollection, options: WriteOptions, touched?: readonly string[]): boolean;

  /** For a participant that applies to more writes than it has to be shown the records of. */
  needsRecords?(
    context: ServiceContext,
    opened: OpenCollection,
    options: WriteOptions,
    touched?: readonly string[],
  ): boolean;

  /**
   * Sees one record as the request would leave it. It may throw to refuse the write, or return a body to use in
   * place of the one that was sent. Backfills and undone imports have no body, and skip this step and the next.
   */
  beforeWrite?(context: ServiceContext, proposed: PendingWrite): Promise<JsonObject | undefined> | undefined;

  /**
   * Checks and normalizes one record's fields, in place. It must be pure and synchronous, since the store may run it
   * inside an atomic update, and more than once.
   */
  validate?(opened: OpenCollection, fields: JsonObject, touched: string[], options: WriteOptions): void;

  /** Finds the records that must be deleted together with these. */
  cascade?(context: ServiceContext, opened: OpenCollection, ids: string[]): Promise<Dependents[]>;

  /** Sees a whole batch before any `plan` does, and returns the writes of other records that must commit with it. */
  followUps?(context: WriteContext, changes: Changes): Promise<PendingWrite[]>;

  /** For imports and seed data, which report errors by row: finds the rows that cannot be stored. */
  checkRows?(
    context: ServiceContext,
    opened: OpenCollection,
    rows: readonly PendingWrite[],
  ): Promise<Map<PendingWrite, AppError>>;

  /**
   * Runs just before the commit, whatever the origin of the write. It may throw to refuse the write, replace a
   * pending record, or add writes to the batch. It must store nothing itself that a failed or dry run should not leave.
   */
  plan?(context: ServiceContext, changes: Changes): Promise<Plan> | Plan;

  /** As `plan`, for a participant that needs only the ids of deleted records. */
  planDelete?(context: ServiceContext, opened: OpenCollection, ids: readonly string[]): Promise<Plan> | Plan;

  /**
   * Runs in place of all other steps when a collection is dropped. Its writes commit with the removal of the
   * definition, and its `afterCommit` runs earlier, as soon as the records are gone.
   */
  planDrop?(context: ServiceContext, opened: OpenCollection): Promise<Plan> | Plan;
}

export interface WriteContext extends ServiceContext {
  participants: readonly WriteParticipant[];
}

export interface Dependents {
  opened: OpenCollection;
  records: StoredRecord[];
}

export interface Changes {
  /** The writes that the participant applies to, in order. They may be in several collections. */
  pendingWrites: readonly PendingWrite[];
  /** Every write of the batch. */
  all: readonly PendingWrite[];
  options: WriteOptions;
}

/** What a participant adds to a commit. */
export interface Plan {
  /** Writes that go ahead of the records in the batch, such as locks. */
  before?: Write[];
  /** Writes that follow the records in the batch. */
  after?: Write[];
  /** Runs once the batch is durable, and before the write is answered. It must not fail. */
  afterCommit?: () => Promise<void>;
  /** Is given the error of a failed batch, and may throw a clearer one. */
  onFailure?: (error: unknown) => Promise<void>;
}

/** Whether a write has to read its records first, because a participant must be shown them. */
export function needsRecords(
  context: WriteContext,
  opened: OpenCollection,
  options: WriteOptions,
  touched?: readonly string[],
): boolean {
  return context.participants.some(
    (participant) =>
      ('beforeWrite' in participant || 'cascade' in participant || 'plan' in participant) &&
      participant.appliesTo(opened, options, touched) &&
      (participant.needsRecords?.(context, opened, options, touched) ?? true),
  );
}
