/** `key` is declared, since VACUUM may renumber implicit row ids, and the index refers to them. */
export function createTermTableSql(sqlName: string): string {
  return `
    CREATE TABLE ${sqlName} (key INTEGER PRIMARY KEY AUTOINCREMENT, id ANY NOT NULL UNIQUE, doc TEXT NOT NULL) STRICT;
    CREATE VIRTUAL TABLE ${sqlName}_terms USING fts5(
      terms, content = '', columnsize = 0, detail = none, tokenize = "ascii tokenchars '!'"
    );
    CREATE VIRTUAL TABLE ${sqlName}_postings USING fts5vocab(${sqlName}_terms, instance);
    CREATE VIRTUAL TABLE ${sqlName}_counts USING fts5vocab(${sqlName}_terms, row);`;
}

export function dropTermIndexSql(sqlName: string): string {
  return `DROP TABLE ${sqlName}_counts; DROP TABLE ${sqlName}_postings; DROP TABLE ${sqlName}_terms;`;
}

/** Gives a row for each term in a range. It stops after `limit` postings, or without one when its time is up. */
export function holdersSql({ sqlName }: { sqlName: string }, limit?: number): string {
  const postings = `SELECT term, doc FROM ${sqlName}_postings WHERE term >= ? AND term <= ?`;
  const bounded =
    limit === undefined ? `${postings} AND in_time()` : `${postings} ORDER BY term LIMIT ${limit}`;
  return `SELECT term || ' ' || group_concat(doc) FROM (${bounded}) GROUP BY term`;
}

/** The number of holders of each term in a range, which takes a tenth of the time that reading them does. */
export function countsSql({ sqlName }: { sqlName: string }): string {
  return `SELECT term, doc AS count FROM ${sqlName}_counts WHERE term >= ? AND term <= ?`;
}

/** One term's keys. It is slower to start than `holdersSql`, and three times as fast for each holder. */
export function keysSql({ sqlName }: { sqlName: string }): string {
  return `SELECT json_group_array(rowid) FROM ${sqlName}_terms(?)`;
}
