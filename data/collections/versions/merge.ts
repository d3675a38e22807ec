// A three-way merge by field, of a draft and the published record, against the version that the draft began from.
import partition from 'lodash/partition.js';
import { hash } from 'node:crypto';
import type { Json } from '../../json.ts';
import type { OpenCollection } from '../context.ts';
import { taking } from '../locales/groups.ts';
import { assemble, ownFields, type StoredRecord } from '../record.ts';
import { recordOf } from './snapshot.ts';
import type { DraftSnapshot } from './tables.ts';

export interface Merged extends Pick<DraftSnapshot, 'record' | 'base'> {
  /** The fields that both sides changed, differently. `record` holds the draft's values. */
  conflicts: string[];
}

export const digestOf = (value: Json): string => hash('sha256', JSON.stringify(value), 'base64url');

export function digestsOf(record: StoredRecord): DraftSnapshot['base'] {
  return Object.entries(ownFields(record)).map(([name, value]) => [name, digestOf(value)]);
}

/** Merges into the draft of an unpublished translation the shared fields of `sibling`, which is published. */
export function followingGroup<T extends DraftSnapshot>(
  opened: OpenCollection,
  draft: T,
  sibling: StoredRecord,
): T {
  const { shared } = opened.schema;
  const [base, own] = partition(draft.base, ([name]) => shared.includes(name));
  const merged = merge(
    opened,
    { ...draft, base },
    assemble(sibling._id, taking({}, sibling, shared), sibling),
  );
  return { ...draft, record: merged.record, base: [...own, ...merged.base] };
}

/** Returns the draft as publishing would store it. A field that the draft has left alone follows the published record. */
export function merge(
  opened: OpenCollection,
  draft: DraftSnapshot,
  published: StoredRecord | undefined,
): Merged {
  const record = recordOf(opened, draft);
  if (!published) return { record, base: draft.base, conflicts: [] };

  const fields = new Map(Object.entries(ownFields(record)));
  const base = new Map(draft.base);
  const theirs = new Map(digestsOf(published));
  const conflicts: string[] = [];
  for (const name of new Set([...base.keys(), ...theirs.keys()])) {
    const their = theirs.get(name);
    if (their === base.get(name)) continue;
    const our = fields.has(name) ? digestOf(fields.get(name) ?? null) : undefined;
    if (our !== base.get(name) && our !== their) conflicts.push(name);
    else if (their === undefined) {
      fields.delete(name);
      base.delete(name);
    } else {
      fields.set(name, published[name] ?? null);
      base.set(name, their);
    }
  }
  return { record: assemble(record._id, Object.fromEntries(fields), record), base: [...base], conflicts };
}
