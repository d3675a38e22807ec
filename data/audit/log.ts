import * as z from 'zod';
import { allOf, anyOf, equals, everything, orderBy, where, type Filter } from '../query/tree.ts';
import type { Store } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import {
  auditing,
  auditTable,
  firstIdAt,
  type AuditEntry,
  type AuditEvent,
  type AuditScope,
  type Principal,
  type Tier,
} from './entry.ts';

/** An entry as it is listed. */
export type ListedEntry = Omit<AuditEntry, '_id' | 'tier'> & { id: string };

const text = z
  .string()
  .min(1)
  .max(400)
  .regex(/^[^\0\p{Surrogate}]*$/u, 'Remove the control character');
const time = z.union([z.iso.datetime({ offset: true }), z.iso.date()], {
  error: 'Give an ISO date or time, such as 2030-01-31 or 2030-01-31T09:00:00Z',
});

export const auditFilterSchema = z.strictObject({
  by: text.optional(),
  /** An action, or its noun for all of that kind: `record.publish`, or `record`. */
  action: text.optional(),
  /** A target, or a collection or folder for all that is in it. */
  target: text.optional(),
  since: time.optional(),
  until: time.optional(),
  /** The id of an entry, to page from it while new ones arrive. */
  before: text.optional(),
});

type AuditQuery = z.infer<typeof auditFilterSchema> & { skip: number; max: number };

/** An append-only log. Nothing but `prune` removes an entry. */
export interface AuditLog {
  /** Commits an entry by itself, for what writes nothing else to the store, such as an export. */
  record(principal: Principal, event: AuditEvent): Promise<void>;
  /** The newest first. */
  list(query: AuditQuery): Promise<ListedEntry[]>;
  /** Removes the entries that are too old, and trims each tier that has too many. */
  prune(): Promise<void>;
}

interface Retention {
  days: number;
  entries: Record<Tier, number>;
}

/** These are no settings, since whoever could lower one could erase their own tracks. */
const RETENTION: Retention = {
  days: 365,
  entries: { people: 100_000, keys: 20_000, data: 20_000, site: 20_000, failures: 5000 },
};

/** Trimming reads a whole tier, so it makes some room beyond what is needed. */
const FILLED_AFTER_TRIM = 0.9;
/** Each group that is trimmed costs a query, so this bounds their number. */
const LEAST_SHARE = 0.01;

const DAY_MS = 86_400_000;
const NEWEST_FIRST = [orderBy('_id', -1)];

export function createAuditLog(store: Store, scope: AuditScope, retention = RETENTION): AuditLog {
  const entries = documentsOf<AuditEntry>(store, auditTable(scope));
  const oldestKept = (): string => firstIdAt(Date.now() - retention.days * DAY_MS);

  async function keepNewest(filter: Filter, count: number): Promise<void> {
    const [surplus] = await entries.list({ filter, sort: NEWEST_FIRST, skip: count, limit: 1 });
    if (surplus)
      await entries.deleteInBatches(allOf(filter, where('_id', { op: 'lte', value: surplus._id })), '_id');
  }

  /** Max-min fairness: whoever repeats an action most loses its oldest entries first, so a flood buries nothing else. */
  async function trim(tier: Filter, room: number): Promise<void> {
    await store.ensureIndex(entries.table, { keys: [orderBy('tier')] });
    if ((await store.count(entries.table, tier)) <= room) return;
    const groups = new Map<string, { by: string; action: string; size: number }>();
    for await (const batch of store.find(entries.table, { filter: tier })) {
      for (const { by, action } of batch.map((json) => JSON.parse(json) as AuditEntry)) {
        const group = groups.get(`${action} ${by}`) ?? { by, action, size: 0 };
        groups.set(`${action} ${by}`, group);
        group.size++;
      }
    }
    const target = Math.ceil(room * FILLED_AFTER_TRIM);
    const sizes = [...groups.values()].map(({ size }) => size);
    const share = Math.max(fairShare(sizes, target), Math.ceil(room * LEAST_SHARE));
    for (const { by, action, size } of groups.values())
      if (size > share) await keepNewest(allOf(tier, equals('by', by), equals('action', action)), share);
    await keepNewest(tier, target);
  }

  return {
    async record(principal, event) {
      await store.write([auditing(scope, principal, event)]);
    },

    async list({ by, action, target, since, until, before, skip, max }) {
      const given = (value: string | undefined, filterOf: (value: string) => Filter): Filter =>
        value === undefined ? everything : filterOf(value);
      const filter = allOf(
        fromId(oldestKept()),
        given(by, (name) => equals('by', name)),
        given(action, (name) => atOrUnder('action', name, '.')),
        given(target, (name) => atOrUnder('target', name, '/')),
        given(since, (start) => fromId(firstIdAt(Date.parse(start)))),
        given(until, (end) => beforeId(firstIdAt(Date.parse(end)))),
        given(before, beforeId),
      );
      const found = await entries.list({ filter, sort: NEWEST_FIRST, skip, limit: max });
      return found.map(({ _id, tier, ...entry }) => ({ ...entry, id: _id }));
    },

    async prune() {
      const expired = beforeId(oldestKept());
      if ((await entries.list({ filter: expired, limit: 1 })).length > 0)
        await entries.deleteInBatches(expired, '_id');

      const total = await store.count(entries.table, everything);
      for (const [tier, room] of Object.entries(retention.entries)) {
        if (total > room) await trim(equals('tier', tier), room);
      }
    },
  };
}

/** The most that each group may keep, such that all of them fit. The small ones keep all that they have. */
function fairShare(sizes: readonly number[], room: number): number {
  const ascending = sizes.toSorted((a, b) => a - b);
  let left = room;
  for (const [index, size] of ascending.entries()) {
    const share = Math.floor(left / (ascending.length - index));
    if (size > share) return share;
    left -= size;
  }
  return Infinity;
}

function fromId(value: string): Filter {
  return where('_id', { op: 'gte', value });
}

function beforeId(value: string): Filter {
  return where('_id', { op: 'lt', value });
}

/** Matches the name itself, and whatever continues it after the separator. */
function atOrUnder(field: string, name: string, separator: string): Filter {
  const afterSeparator = String.fromCharCode(separator.charCodeAt(0) + 1);
  return anyOf(
    equals(field, name),
    allOf(
      where(field, { op: 'gte', value: name + separator }),
      where(field, { op: 'lt', value: name + afterSeparator }),
    ),
  );
}
