import type { AppError, FieldProblem } from '../../../errors.ts';
import type { Write } from '../../../store/contract.ts';
import { documentsOf } from '../../../store/documents.ts';
import type { OpenCollection, ServiceContext } from '../../context.ts';
import { validationError } from '../../fields/validate.ts';
import type { StoredRecord } from '../../record.ts';
import { byCollection, type PendingWrite } from '../pending-write.ts';
import { lockingCollection, WriteConflict } from '../retry.ts';
import { claimsOf, heldBy } from '../unique.ts';
import type { WriteParticipant } from './contract.ts';

class UniqueViolation extends Error {}

/**
 * Enforces unique fields without a unique index: the batch that writes a value also looks for another record with it,
 * and fails if there is one. So nothing has to be built when a field becomes unique, or cleared when a record goes.
 * Seed data and backfills see every record of their collection, and check for duplicates themselves.
 */
export const uniqueness: WriteParticipant = {
  appliesTo: ({ schema: { uniques }, verb, origin }, _options, touched) =>
    verb !== 'DELETE' &&
    (origin === 'request' || origin === 'import') &&
    uniques.some(({ field }) => touched?.includes(field) ?? true),
  checkRows: findViolations,
  async plan(context, { all }) {
    // The batch's deletes count too, since they free their values.
    const groups = byCollection(all);

    async function reportViolation(): Promise<never> {
      for (const { opened, pendingWrites } of groups) {
        const [violation] = (await findViolations(context, opened, pendingWrites)).values();
        if (violation) throw violation;
      }
      // The other record has given the value up since.
      throw new WriteConflict();
    }

    const before: Write[] = [];
    const after: Write[] = [];
    for (const { opened, pendingWrites } of groups) {
      const claims = opened.schema.uniques.length > 0 ? claimsOf(opened, pendingWrites) : [];
      if (claims.length > 0) before.push(lockingCollection(context, opened));
      for (const { uniqueness, duplicates, conflicts } of claims) {
        if (duplicates.length > 0) return reportViolation();
        await context.indexes.ensureOn(opened.name, uniqueness.field);
        after.push(
          documentsOf(context.store, opened.table).updating({ filter: conflicts, limit: 1 }, () => {
            throw new UniqueViolation();
          }),
        );
      }
    }
    return {
      before,
      after,
      async onFailure(error) {
        if (error instanceof UniqueViolation) await reportViolation();
      },
    };
  },
};

/** The error of each pending write that asks for a value that is taken. It costs one query per field. */
async function findViolations(
  { store, indexes }: ServiceContext,
  opened: OpenCollection,
  pendingWrites: readonly PendingWrite[],
): Promise<Map<PendingWrite, AppError>> {
  const problems = new Map<PendingWrite, Map<string, FieldProblem>>();
  for (const { uniqueness, claimants, duplicates, conflicts } of claimsOf(opened, pendingWrites)) {
    const { field } = uniqueness;
    if (opened.exists) await indexes.ensureOn(opened.name, field);
    const holders = await documentsOf<StoredRecord>(store, opened.table).list({ filter: conflicts });
    const taken = holders.flatMap((record) => [...heldBy(record, uniqueness).keys()]);
    for (const pending of [...duplicates, ...taken.flatMap((text) => claimants.get(text) ?? [])]) {
      const known = problems.get(pending) ?? new Map<string, FieldProblem>();
      problems.set(pending, known.set(field, { field, message: ['Already exists', 'UNIQUE'] }));
    }
  }
  return new Map([...problems].map(([pending, list]) => [pending, validationError([...list.values()])]));
}
