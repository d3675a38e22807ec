import type { JsonObject } from '../json.ts';
import { compileRegex } from '../query/pattern.ts';
import { allOf, equals, noneOf, type Filter } from '../query/tree.ts';
import type { ReadOptions, Selection, Store, StoredDocument, Table } from './contract.ts';
import { matcherOf } from './semantics/matcher.ts';
import { totalOrder } from './semantics/order.ts';
import { sortBytes } from './semantics/sort-bytes.ts';

/** A view of a store that reads as if one document had been written. */
export function withOverlay(store: Store, table: Table, document: JsonObject & StoredDocument): Store {
  const text = JSON.stringify(document);
  const matches = (filter: Filter): boolean => matcherOf(filter, compileRegex)(document);
  const amongOthers = (filter: Filter): Filter => allOf(filter, noneOf(equals('_id', document._id)));

  /** Merges the document into the others' order. */
  async function* merged(others: Selection, options?: ReadOptions): AsyncIterable<string[]> {
    const order = totalOrder(others.sort);
    const own = sortBytes(document, order);
    const comesAfter = (other: string): boolean =>
      sortBytes(JSON.parse(other) as JsonObject, order).compare(own) > 0;
    let isPlaced = false;
    for await (const batch of store.find(table, others, options)) {
      const isHere: boolean = !isPlaced && comesAfter(batch.at(-1) as string);
      isPlaced ||= isHere;
      yield isHere ? batch.toSpliced(batch.findIndex(comesAfter), 0, text) : batch;
    }
    if (!isPlaced) yield [text];
  }

  async function* find(selection: Selection, options?: ReadOptions): AsyncIterable<string[]> {
    const others = { ...selection, filter: amongOthers(selection.filter) };
    if (!matches(selection.filter)) {
      yield* store.find(table, others, options);
      return;
    }

    // If the document is among those skipped, it pushes the last of them into the range. So that one is read too, and
    // the first of the merged documents is dropped, whichever it is.
    const { skip = 0, limit } = selection;
    let toDrop = Math.min(skip, 1);
    let room = limit ?? Infinity;
    const widened = { ...others, skip: skip - toDrop, limit: limit === undefined ? limit : limit + toDrop };
    for await (const batch of merged(widened, options)) {
      const kept = batch.slice(toDrop, toDrop + room);
      toDrop = 0;
      room -= kept.length;
      if (kept.length > 0) yield kept;
    }
  }

  return {
    ...store,
    isOverlaid: (name) => name === table,
    find: (name, selection, options) =>
      name === table ? find(selection, options) : store.find(name, selection, options),
    count: async (name, filter, options) =>
      name === table
        ? (await store.count(table, amongOthers(filter), options)) + Number(matches(filter))
        : store.count(name, filter, options),
  };
}
