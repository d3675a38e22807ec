// Reads and writes a table that is partly swept as if the sweeps had finished. A document is always wholly in the old
// names or wholly in the new, and which it is shows in the document itself.
import { compileRegex } from '../../query/pattern.ts';
import { allOf, anyOf, everything, noneOf, pathsIn } from '../../query/tree.ts';
import type { FieldPath, Filter } from '../../query/tree.ts';
import type { ReadOptions, Selection, Store, StoredDocument, Table, Write } from '../../store/contract.ts';
import { matcherOf } from '../../store/semantics/matcher.ts';
import { totalOrder } from '../../store/semantics/order.ts';
import { sortBytes } from '../../store/semantics/sort-bytes.ts';
import type { FieldRename } from './rename.ts';
import type { Document, Sweep } from './sweeps.ts';

/** The sweeps that change a table's documents where they are. */
export function sweepsOn(sweeps: readonly Sweep[], table: Table): Sweep[] {
  return sweeps.filter((sweep) => sweep.table === table && !sweep.relocates);
}

/** Whether a read has to wait for the sweeps, because it cannot be translated. */
export function blocksRead(
  sweeps: readonly Sweep[],
  table: Table,
  { filter, sort = [] }: Selection,
): boolean {
  const paths = [...pathsIn(filter), ...sort.map(({ path }) => path)].map((path) => `${path.join('.')}.`);
  const isChanged = (name: string): boolean => paths.some((path) => path.startsWith(`${name}.`));
  return (
    isRelocating(sweeps, table, filter) || sweepsOn(sweeps, table).some((s) => s.changes?.some(isChanged))
  );
}

export function blocksWrite(sweeps: readonly Sweep[], write: Write): boolean {
  const { table } = write;
  switch (write.kind) {
    case 'insert':
      return write.documents.some(({ _id }) => isRelocating(sweeps, table, _id));
    case 'upsert':
      return isRelocating(sweeps, table, write.id);
    case 'delete':
      return blocksRead(sweeps, table, write);
    case 'update':
      return (
        blocksRead(sweeps, table, write.selection) || sortsByRenamed(sweepsOn(sweeps, table), write.selection)
      );
  }
}

/** In a table that all collections share, a key or a filter that leads to a collection's documents holds its name. */
function isRelocating(sweeps: readonly Sweep[], table: Table, target: Filter | string): boolean {
  return sweeps.some(({ table: source, relocates }) => {
    if (!relocates || (source !== table && relocates.into !== table)) return false;
    const text = JSON.stringify(target);
    return source !== relocates.into || relocates.names.some((name) => text.includes(`"${name}`));
  });
}

function upgraded(sweeps: readonly Sweep[], document: StoredDocument): Document {
  return sweeps.reduce((soFar, { upgrade }) => upgrade(soFar), document as Document);
}

function renamesIn(sweeps: readonly Sweep[]): FieldRename[] {
  return sweeps.flatMap(({ translates = [] }) => translates);
}

function oldPathOf(renames: readonly FieldRename[], path: FieldPath): FieldPath | undefined {
  const rename = renames.find(({ to }) => to === path[0]);
  return rename && [rename.from, ...path.slice(1)];
}

/** A record has a field under one name at most, so under the other it meets just the conditions that a missing field does. */
export function translateFilter(sweeps: readonly Sweep[], filter: Filter): Filter {
  if (filter.kind !== 'field')
    return { kind: filter.kind, filters: filter.filters.map((part) => translateFilter(sweeps, part)) };
  const renames = renamesIn(sweeps);
  const path = oldPathOf(renames, filter.path);
  if (!path && !renames.some(({ from }) => from === filter.path[0])) return filter;
  const matchesMissing = filter.condition.op !== 'regex' && matcherOf(filter, compileRegex)({});
  if (!path) return matchesMissing ? everything : anyOf();
  return (matchesMissing ? allOf : anyOf)(filter, { ...filter, path });
}

/** `filtering` are the sweeps that have yet to finish. `upgrading` may have others, for a writer that uses old names. */
export function translateWrite(
  filtering: readonly Sweep[],
  upgrading: readonly Sweep[],
  write: Write,
): Write {
  const sweeps = sweepsOn(upgrading, write.table);
  if (sweeps.length === 0) return write;
  const upgrade = (document: StoredDocument): Document => upgraded(sweeps, document);
  const translate = (filter: Filter): Filter => translateFilter(sweepsOn(filtering, write.table), filter);
  switch (write.kind) {
    case 'insert':
      return { ...write, documents: write.documents.map(upgrade) };
    case 'upsert':
      return {
        ...write,
        change: (current?: StoredDocument) => upgrade(write.change(current && upgrade(current))),
      };
    case 'delete':
      return { ...write, filter: translate(write.filter) };
    case 'update': {
      const selection = { ...write.selection, filter: translate(write.selection.filter) };
      return {
        ...write,
        selection,
        change: (current: StoredDocument) => upgrade(write.change(upgrade(current))),
      };
    }
  }
}

function sortsByRenamed(sweeps: readonly Sweep[], { sort = [] }: Selection): boolean {
  return sort.some(({ path }) => oldPathOf(renamesIn(sweeps), path));
}

/** `sweeps` are those on this table. */
export async function* findTranslated(
  store: Store,
  sweeps: readonly Sweep[],
  { table, selection, options }: { table: Table; selection: Selection; options: ReadOptions | undefined },
): AsyncIterable<string[]> {
  const renames = renamesIn(sweeps);
  // A sort by an old name would tell the order of hidden values.
  const sort = selection.sort?.filter(({ path }) => !renames.some(({ from }) => from === path[0]));
  const translated = { ...selection, sort, filter: translateFilter(sweeps, selection.filter) };
  const read = (part: Selection): AsyncIterable<string[]> => store.find(table, part, options);
  if (sortsByRenamed(sweeps, translated)) {
    yield* mergeSorted(read, sweeps, translated);
    return;
  }
  for await (const batch of read(translated))
    yield batch.map((text) => JSON.stringify(upgraded(sweeps, JSON.parse(text) as Document)));
}

const MERGED_BATCH_CHARACTERS = 256 * 1024;

/** Sorts the records that have moved, and those that have not, each by its own names, and merges the two. */
async function* mergeSorted(
  read: (selection: Selection) => AsyncIterable<string[]>,
  sweeps: readonly Sweep[],
  { filter, sort = [], skip = 0, limit }: Selection,
): AsyncIterable<string[]> {
  const renames = renamesIn(sweeps);
  const isUnmoved = anyOf(
    ...renames.map(({ from }): Filter => ({ kind: 'field', path: [from], condition: { op: 'exists' } })),
  );
  const order = totalOrder(sort);
  const end = limit === undefined ? undefined : skip + limit;
  async function* keyed(part: Selection): AsyncGenerator<{ key: Buffer; record: Document }, undefined> {
    for await (const batch of read({ ...part, limit: end })) {
      for (const text of batch) {
        const record = upgraded(sweeps, JSON.parse(text) as Document);
        yield { key: sortBytes(record, order), record };
      }
    }
  }

  const oldSort = sort.map((key) => ({ ...key, path: oldPathOf(renames, key.path) ?? key.path }));
  const unmoved = keyed({ filter: allOf(filter, isUnmoved), sort: oldSort });
  const moved = keyed({ filter: allOf(filter, noneOf(isUnmoved)), sort });
  try {
    // The unmoved are read first, so that a record which moves in between is found twice and not missed.
    let left = (await unmoved.next()).value;
    let right = (await moved.next()).value;
    let batch: string[] = [];
    let characters = 0;
    for (let index = 0; (left ?? right) && index < (end ?? Infinity); index++) {
      const comparison = left && right ? left.key.compare(right.key) : left ? -1 : 1;
      if (index >= skip) {
        const text = JSON.stringify((comparison < 0 ? left : right)?.record);
        batch.push(text);
        characters += text.length;
      }
      if (comparison <= 0) left = (await unmoved.next()).value;
      if (comparison >= 0) right = (await moved.next()).value;
      if (characters < MERGED_BATCH_CHARACTERS) continue;
      yield batch;
      [batch, characters] = [[], 0];
    }
    if (batch.length > 0) yield batch;
  } finally {
    await Promise.all([unmoved.return(undefined), moved.return(undefined)]);
  }
}
