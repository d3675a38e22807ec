import type { Database, Statement } from 'better-sqlite3';
import { LRUCache } from 'lru-cache';

export interface Query {
  sql: string;
  parameters: (string | number)[];
  /** The callbacks of `evaluate(n, json)`, for the parts of a query that SQL cannot express. */
  callbacks: ((json: string | null) => number | Buffer)[];
  /** SQLite counts a whole table page by page, which is far quicker, but never calls `in_time`. */
  countsWholeTable?: boolean;
}

/** Monitors a running query, and aborts it by throwing. */
interface Watcher {
  /** Called for each row that is looked at. */
  onRow: () => void;
  /** Called before this JSON is parsed for a callback. */
  onEvaluate: (json: string | null) => void;
}

/** A database with the SQL functions that compiled queries call. It runs one query at a time. */
export interface Connection {
  readonly database: Database;
  /** Returns a cached prepared statement. A statement with one column yields bare values. */
  statement: <Row = unknown>(sql: string) => Statement<unknown[], Row>;
  start: <Row>(query: Query, watcher?: Watcher) => Statement<unknown[], Row>;
}

export function connect(database: Database): Connection {
  const statements = new LRUCache<string, Statement>({
    max: 500,
    maxSize: 2_000_000,
    sizeCalculation: (_statement, sql) => sql.length,
  });
  let callbacks: Query['callbacks'] = [];
  let watcher: Watcher | undefined;

  database.function('evaluate', (callback: number, json: string | null) => {
    watcher?.onEvaluate(json);
    return callbacks[callback]?.(json);
  });
  database.function('in_time', () => {
    watcher?.onRow();
    return 1;
  });

  function statement<Row>(sql: string): Statement<unknown[], Row> {
    let prepared = statements.get(sql);
    if (!prepared) {
      prepared = database.prepare(sql);
      if (prepared.reader && prepared.columns().length === 1) prepared.pluck();
      statements.set(sql, prepared);
    }
    return prepared as Statement<unknown[], Row>;
  }

  return {
    database,
    statement,
    start(query, given) {
      callbacks = query.callbacks;
      watcher = given;
      return statement(query.sql);
    },
  };
}
