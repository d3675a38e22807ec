import { diffArrays } from 'diff';
import isEqual from 'lodash/isEqual.js';
import type { Json, JsonObject } from '../../../../data/json.ts';

export interface ItemChange {
  kind: 'added' | 'removed' | 'moved' | 'changed';
  before?: Json;
  after?: Json;
  /** The item's place in each list, counted from 1. */
  from?: number;
  to?: number;
}

const typeOf = (item: Json | undefined): Json | undefined => (item as JsonObject | null | undefined)?._type;

/**
 * What happened to the items of a list, which have no ids. An item that left one place and appears whole in another was
 * moved. One that gave way to an item of its type at the same place was changed.
 */
export function alignItems(before: Json[], after: Json[]): ItemChange[] {
  const changes: (ItemChange & { gap: number })[] = [];
  let [from, to, gap] = [0, 0, 0];
  for (const { added, removed, value } of diffArrays(before, after, { comparator: isEqual })) {
    for (const item of value) {
      if (added) changes.push({ kind: 'added', after: item, to: ++to, gap });
      else if (removed) changes.push({ kind: 'removed', before: item, from: ++from, gap });
      else [from, to, gap] = [from + 1, to + 1, gap + 1];
    }
  }

  type Change = (typeof changes)[number];
  function pair(kind: ItemChange['kind'], matches: (old: Change, fresh: Change) => boolean): void {
    for (const fresh of changes.filter((change) => change.kind === 'added')) {
      const old = changes.find((change) => change.kind === 'removed' && matches(change, fresh));
      if (!old) continue;
      Object.assign(fresh, { kind, before: old.before, from: old.from });
      changes.splice(changes.indexOf(old), 1);
    }
  }
  pair('moved', (old, fresh) => isEqual(old.before, fresh.after));
  pair('changed', (old, fresh) => old.gap === fresh.gap && typeOf(old.before) === typeOf(fresh.after));
  return changes;
}
