import { createIdSource } from '../../data/ids.ts';
import {
  allOf,
  anyOf,
  equals,
  everything,
  noneOf,
  orderBy,
  where,
  type Filter,
} from '../../data/query/tree.ts';
import type { Store, Write } from '../../data/store/contract.ts';
import { documentsOf, type Documents } from '../../data/store/documents.ts';
import { siteTable } from '../../data/store/tables.ts';
import type { LogLine, NewLine } from './line.ts';

/**
 * Requests and output are stored apart, so that a flood of requests cannot evict an error. A failed request counts as
 * output.
 */
const KINDS = ['requests', 'output'] as const;
type Kind = (typeof KINDS)[number];

export interface LineSearch {
  /** Part of a line, a status, or the id of a request or a run. */
  text?: string | undefined;
  only?: Kind | 'errors' | undefined;
  before?: string | undefined;
  after?: string | undefined;
  ids?: readonly string[];
  /** How many of the newest lines to return. */
  max: number;
}

export interface Lines {
  /** `make` is not called once this second's quota of lines is used up. */
  add(kind: Kind, make: () => NewLine): void;
  /** The writes that store what was added since the last time. */
  saving(): Write[];
  pruning(): Promise<Write[]>;
  /** The oldest first. */
  find(search: LineSearch): Promise<LogLine[]>;
  /** Subscribes to the lines that any node stores. Returns a function that unsubscribes. */
  subscribe(listener: (ids: readonly string[]) => void): () => void;
}

interface Shelf {
  table: Documents<LogLine>;
  waiting: LogLine[];
  leftOut: number;
}

const KEPT_LINES = 20_000;
const KEPT_MS = 7 * 24 * 60 * 60 * 1000;
const LINES_PER_SAVE = { requests: 100, output: 500 };
const MAX_CHARACTERS = 4000;

export function createLines(store: Store, siteId: string, keptLines = KEPT_LINES): Lines {
  const nextId = createIdSource();
  const shelfOf = (kind: Kind): Shelf => ({
    table: documentsOf(store, siteTable(siteId, `log-${kind}`)),
    waiting: [],
    leftOut: 0,
  });
  const shelves = { requests: shelfOf('requests'), output: shelfOf('output') };
  const newestFirst = [orderBy('_id', -1)];

  function keep(kind: Kind, { text, ...line }: NewLine): void {
    const clipped = text.length > MAX_CHARACTERS ? `${text.slice(0, MAX_CHARACTERS)}…` : text;
    const given = Object.fromEntries(
      Object.entries<unknown>(line).filter(([, value]) => value !== undefined),
    );
    shelves[kind].waiting.push({
      _id: nextId(),
      ...(given as typeof line),
      text: Buffer.from(clipped).toString(),
    });
  }

  return {
    add(kind, make) {
      if (shelves[kind].waiting.length < LINES_PER_SAVE[kind]) keep(kind, make());
      else shelves[kind].leftOut++;
    },
    saving: () =>
      KINDS.flatMap((kind) => {
        const shelf = shelves[kind];
        const text = `${shelf.leftOut} more lines of ${kind} in this second are only in the server's own log.`;
        if (shelf.leftOut > 0) keep(kind, { time: Date.now(), level: 'warn', text });
        shelf.leftOut = 0;
        return shelf.waiting.length > 0 ? [shelf.table.inserting(...shelf.waiting.splice(0))] : [];
      }),
    pruning: () =>
      Promise.all(
        Object.values(shelves).map(async ({ table }) => {
          const [surplus] = await table.list({
            filter: everything,
            sort: newestFirst,
            skip: keptLines,
            limit: 1,
          });
          const [, last] = [surplus?._id ?? '', oldestId()].sort() as [string, string];
          return table.deleting(where('_id', { op: 'lte', value: last }));
        }),
      ),
    async find(search) {
      const selection = { filter: filterOf(search), sort: newestFirst, limit: search.max };
      const found = await Promise.all(Object.values(shelves).map(({ table }) => table.list(selection)));
      return found
        .flat()
        .sort((a, b) => (a._id < b._id ? -1 : 1))
        .slice(-search.max);
    },
    subscribe: (listener) =>
      store.subscribe((change) => {
        if (change.kind === 'insert' && KINDS.some((kind) => shelves[kind].table.table === change.table))
          listener(change.ids);
      }),
  };
}

/** An id begins with its time in seconds. */
function oldestId(): string {
  return Math.floor((Date.now() - KEPT_MS) / 1000)
    .toString(16)
    .padStart(8, '0');
}

function filterOf({ text, only, before, after = oldestId(), ids }: LineSearch): Filter {
  const isRequest = where('status', { op: 'exists' });
  const kinds = { errors: equals('level', 'error'), requests: isRequest, output: noneOf(isRequest) };
  return allOf(
    ids ? where('_id', { op: 'in', values: ids }) : where('_id', { op: 'gt', value: after }),
    ...(before ? [where('_id', { op: 'lt', value: before })] : []),
    ...(only ? [kinds[only]] : []),
    ...(text ? [holding(text)] : []),
  );
}

function holding(text: string): Filter {
  const pattern = text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('\0', '\\x00');
  return anyOf(
    where('text', { op: 'regex', pattern, flags: 'i' }),
    equals('request', text),
    equals('run', text),
    equals('status', Number(text) || 0),
  );
}
