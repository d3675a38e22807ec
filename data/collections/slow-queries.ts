import { LRUCache } from 'lru-cache';
import type { Filter } from '../query/tree.ts';
import type { Selection } from '../store/contract.ts';
import type { Actor } from './actor.ts';

interface SlowQuery {
  /** Its fields, operators and sort. Values are left out, since they may be a visitor's. */
  query: string;
  /** The kind of actor that last ran it, such as a page, a hook or an API key. */
  source: string;
  /** When it was last slow, and how slow. */
  at: string;
  ms: number;
  count: number;
}

/** The slow queries that this node has seen since it started. */
export interface SlowQueries {
  /** Call it when the store returns its first results. A fast query costs one comparison. */
  note(asker: { name: string; actor: Actor }, selection: Selection, startedAt: number): void;
  /** The latest first. */
  list(collection: string): SlowQuery[];
}

const SLOW_MS = 50;
const MAX_KEPT = 200;
const MAX_CHARACTERS = 500;

export function createSlowQueries(): SlowQueries {
  // Made on first use, since most sites never need it.
  let seen: LRUCache<string, SlowQuery> | undefined;
  return {
    note({ name, actor }, selection, startedAt) {
      const ms = Math.round(performance.now() - startedAt);
      if (ms < SLOW_MS) return;
      const query = describe(selection).slice(0, MAX_CHARACTERS);
      const key = `${name} ${query}`;
      seen ??= new LRUCache({ max: MAX_KEPT });
      const count = (seen.get(key)?.count ?? 0) + 1;
      seen.set(key, { query, source: actor.kind, at: new Date().toISOString(), ms, count });
    },
    list: (collection) =>
      [...(seen ?? [])].flatMap(([key, slow]) => (key.startsWith(`${collection} `) ? slow : [])),
  };
}

function describe({ filter, sort = [] }: Selection): string {
  const keys = sort.map(({ path, direction }) => (direction === 1 ? '' : '-') + path.join('.'));
  return (conditionsOf(filter) || 'all records') + (keys.length > 0 ? `, sorted by ${keys.join(', ')}` : '');
}

function conditionsOf(filter: Filter): string {
  if (filter.kind === 'field') return `${filter.path.join('.')} $${filter.condition.op}`;
  const parts = filter.filters.map(conditionsOf).filter(Boolean);
  if (filter.kind === 'and') return parts.join(' and ');
  return `${filter.kind === 'nor' ? 'not ' : ''}(${parts.join(' or ')})`;
}
