// The items of a repeater or of blocks have no ids, so one is recognized by its content, or else by its neighbours'.
import { valuesAt, type DeclaredField } from '../fields/walk.ts';
import type { StoredRecord } from '../record.ts';
import { digestOf } from './merge.ts';
import type { ItemMark } from './tables.ts';

/** Marks each item of a list that holds the field, by the dotted path of its value. A field outside a list has none. */
export function markItems(declared: DeclaredField, record: StoredRecord): Map<string, ItemMark> {
  const values = valuesAt(declared, record).filter(({ path }) =>
    path.some((step) => typeof step === 'number'),
  );
  const digests = values.map(({ holder }) => digestOf(holder).slice(0, 12));
  return new Map(
    values.map(({ path }, index) => [
      path.join('.'),
      { own: digests[index] ?? '', neighbours: [digests[index - 1], digests[index + 1]].join() },
    ]),
  );
}

/** The path at which a marked item now is. Undefined if it is gone, or if it has been both moved and edited. */
export function findItem(
  marks: ReadonlyMap<string, ItemMark>,
  path: string,
  mark: ItemMark,
): string | undefined {
  const inPlace = marks.get(path);
  if (inPlace?.own === mark.own) return path;
  for (const [moved, { own }] of marks) if (own === mark.own) return moved;
  return inPlace?.neighbours === mark.neighbours ? path : undefined;
}
