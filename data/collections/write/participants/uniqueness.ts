import type { AppError, FieldProblem } from '../../../errors.ts';
import type { Write } from '../../../store/contract.ts';
import { documentsOf } from '../../../store/documents.ts';
import type { OpenCollection, ServiceContext } from '../../context.ts';
import { validationErrorFor } from '../../fields/validate.ts';
import { byCollection, type PendingWrite } from '../pending-write.ts';
import { lockingCollection, WriteConflict } from '../retry.ts';
import { claimsOf, findHolders, heldBy, needsScan } from '../unique.ts';
import type { WriteParticipant } from './contract.ts';

class UniqueViolation extends Error {}

function failAsViolation(): never {
  throw new UniqueViolation();
}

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

    async function refuseViolations(): Promise<void> {
      for (const { opened, pendingWrites } of groups) {
        const [violation] = (await findViolations(context, opened, pendingWrites)).values();
        if (violation) throw violation;
      }
    }

    async function reportViolation(): Promise<never> {
      await refuseViolations();
      // The other record has given the value up since.
      throw new WriteConflict();
    }

    const before: Write[] = [];
    const after: Write[] = [];
    for (const { opened, pendingWrites } of groups) {
      const claims = opened.schema.uniques.length > 0 ? claimsOf(opened, pendingWrites) : [];
      if (claims.length > 0) before.push(lockingCollection(context, opened));
      for (const { uniqueness, values, duplicates, conflicts } of claims) {
        if (duplicates.length > 0) return reportViolation();
        // A scan is too slow for the commit. An import has made it already, in `checkRows`.
        if (needsScan(uniqueness, values) && opened.origin !== 'import') await refuseViolations();
        await context.indexes.ensureOn(opened.name, uniqueness.field);
        const records = documentsOf(context.store, opened.table);
        after.push(...conflicts.map((filter) => records.updating({ filter, limit: 1 }, failAsViolation)));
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
  const ownIds = new Set(pendingWrites.map(({ id }) => id));
  for (const { uniqueness, values, claimants, duplicates } of claimsOf(opened, pendingWrites)) {
    const { field } = uniqueness;
    if (opened.exists) await indexes.ensureOn(opened.name, field);
    const holders = await findHolders(store, opened, uniqueness, values);
    const taken = holders
      .filter(({ _id }) => !ownIds.has(_id))
      .flatMap((record) => [...heldBy(record, uniqueness).keys()]);
    for (const pending of [...duplicates, ...taken.flatMap((text) => claimants.get(text) ?? [])]) {
      const known = problems.get(pending) ?? new Map<string, FieldProblem>();
      problems.set(pending, known.set(field, { field, message: ['Already exists', 'UNIQUE'] }));
    }
  }
  return new Map(
    [...problems].map(([pending, list]) => [pending, validationErrorFor(opened, [...list.values()])]),
  );
}
