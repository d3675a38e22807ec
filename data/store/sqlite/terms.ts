// The inverted index of a table of terms is a contentless FTS5 table. It serves only as a sorted set of terms that is
// cheap to write to: FTS5 neither tokenizes real text here, nor matches or ranks.
import type { Holders, ReadOptions, StoredDocument, Table, TermRange, TermReader } from '../contract.ts';
import { storeClosed } from '../failures.ts';
import type { Catalog, TableInfo } from './catalog.ts';
import type { Commits } from './commits.ts';
import type { Connection } from './connection.ts';
import type { ReaderPool } from './reader-pool.ts';
import { countsSql, holdersSql, keysSql } from './term-sql.ts';

/** Reading this much takes about as long as any read may hold the main thread. */
const MAX_POSTINGS_HERE = 16_000;
const MAX_TERMS_HERE = 1000;
/** Reading this many takes as long as starting a statement does. */
const FEW_POSTINGS = 100;
/** The keys of a very common term are parsed this many characters at a time. */
const SLICE_CHARACTERS = 64 * 1024;

/** Writes documents' terms, inside a transaction that is already open. */
export interface TermWriter {
  /** Returns false if the id is taken. */
  insert: (info: TableInfo, document: StoredDocument) => boolean;
  /** Call it while the old document is still there. Without `next`, that is about to be deleted. */
  replace: (info: TableInfo, id: string, next?: StoredDocument) => void;
}

const termsOf = (document: object | undefined): string =>
  (document as { terms?: string[] } | undefined)?.terms?.join(' ') ?? '';

export function createTermWriter({ statement }: Connection, commits: Commits): TermWriter {
  // FTS5 writes a segment at each savepoint, and whenever a key is lower than the last. So its writes wait for the end
  // of the transaction, and go in the order of their keys.
  function defer(info: TableInfo, key: number, command: 'delete' | null, terms: string): void {
    if (terms === '') return;
    const index = `${info.sqlName}_terms`;
    commits.defer(key, () => {
      // The table may have been dropped later in the same transaction.
      if (statement('SELECT 1 FROM tables WHERE id = ?').get(info.id))
        statement(`INSERT INTO ${index} (${index}, rowid, terms) VALUES (?, ?, ?)`).run(
          command,
          BigInt(key),
          terms,
        );
    });
  }

  return {
    insert(info, document) {
      const { sqlName } = info;
      const isLast =
        statement(`SELECT 1 FROM ${sqlName} WHERE id > ? LIMIT 1`).get(document._id) === undefined;
      const lowest = isLast ? undefined : statement<number>(`SELECT min(key) FROM ${sqlName}`).get();
      const { changes, lastInsertRowid } = statement(
        `INSERT OR IGNORE INTO ${sqlName} (key, id, doc) VALUES (?, ?, ?)`,
      ).run(lowest === undefined ? null : Math.min(lowest, 0) - 1, document._id, JSON.stringify(document));
      if (changes > 0) defer(info, Number(lastInsertRowid), null, termsOf(document));
      return changes > 0;
    },
    replace(info, id, next) {
      const row = statement<{ key: number; doc: string }>(
        `SELECT key, doc FROM ${info.sqlName} WHERE id = ?`,
      ).get(id);
      if (!row) return;
      const [before, after] = [termsOf(JSON.parse(row.doc) as object), termsOf(next)];
      if (before === after) return;
      defer(info, row.key, 'delete', before);
      defer(info, row.key, null, after);
    },
  };
}

interface Parts {
  connection: Connection;
  catalog: Catalog;
  pool: ReaderPool;
}

export function openTermReader(parts: Parts, table: Table, options?: ReadOptions): TermReader {
  const { connection, catalog } = parts;
  return {
    find: (range) => findHolders(parts, table, range, options),
    idsOf(keys) {
      if (!connection.database.open) return Promise.reject(storeClosed());
      const info = catalog.find(table);
      if (!info) return Promise.resolve(keys.map(() => undefined));
      const sql = `SELECT json_group_array((SELECT id FROM ${info.sqlName} AS d WHERE d.key = wanted.value)) FROM json_each(?) AS wanted`;
      const ids = JSON.parse(connection.statement<string>(sql).get(JSON.stringify(keys)) ?? '[]') as (
        string | null
      )[];
      return Promise.resolve(ids.map((id) => id ?? undefined));
    },
  };
}

async function* findHolders(
  { connection, catalog, pool }: Parts,
  table: Table,
  range: TermRange,
  options: ReadOptions | undefined,
): AsyncGenerator<Holders[]> {
  if (!connection.database.open) throw storeClosed();
  const info = catalog.find(table);
  if (!info) return;
  const found = readIfQuick(connection, info, range);
  if (found) {
    if (found.length > 0) yield found;
    return;
  }
  for await (const batch of pool.scan<string>({ table, read: range, timeoutMs: options?.timeoutMs }))
    for (const row of batch.rows) for (const slice of slicesOf(row)) yield [parseHolders(slice)];
}

/** Returns undefined if the range holds too much to be read on the main thread. */
function readIfQuick(
  { statement }: Connection,
  info: TableInfo,
  { from, to }: TermRange,
): Holders[] | undefined {
  const parse = (rows: string[]): Holders[] => rows.flatMap(slicesOf).map(parseHolders);
  const read = (limit: number): Holders[] => parse(statement<string>(holdersSql(info, limit)).all(from, to));
  const first = read(FEW_POSTINGS);
  if (first.reduce((sum, { count }) => sum + count, 0) < FEW_POSTINGS) return first;

  const terms: { term: string; count: number }[] = [];
  let postings = 0;
  for (const { term, count } of statement<{ term: string; count: number }>(countsSql(info)).iterate(
    from,
    to,
  )) {
    terms.push({ term, count });
    if ((postings += count) > MAX_POSTINGS_HERE || terms.length > MAX_TERMS_HERE) return undefined;
  }
  if (postings < terms.length * FEW_POSTINGS) return read(MAX_POSTINGS_HERE);
  return terms.map(({ term, count }) => ({
    term,
    count,
    get keys() {
      return JSON.parse(statement<string>(keysSql(info)).get(`"${term}"`) ?? '[]') as number[];
    },
  }));
}

/** A row is a term, a space, and its keys with commas between them. */
function slicesOf(row: string): { term: string; keys: string }[] {
  const term = row.slice(0, row.indexOf(' '));
  const slices = [];
  for (let start = term.length + 1; start < row.length;) {
    const comma = row.indexOf(',', start + SLICE_CHARACTERS);
    const end = comma < 0 ? row.length : comma;
    slices.push({ term, keys: row.slice(start, end) });
    start = end + 1;
  }
  return slices;
}

function parseHolders({ term, keys }: { term: string; keys: string }): Holders {
  const parsed = JSON.parse(`[${keys}]`) as number[];
  return { term, count: parsed.length, keys: parsed };
}
