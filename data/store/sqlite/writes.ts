import type { CompileRegex } from '../../query/pattern.ts';
import type { StoredDocument, Table, Write } from '../contract.ts';
import { duplicateId } from '../failures.ts';
import { changed, outcomeOf, outcomeOfDelete, type Outcome } from '../outcome.ts';
import type { Catalog, TableInfo } from './catalog.ts';
import { compile, type Read } from './compile.ts';
import type { Connection } from './connection.ts';
import { writeSortKey } from './sort-columns.ts';
import type { TermWriter } from './terms.ts';

/** Gives the function that applies one write, inside a transaction that is already open. */
export function createWriter(
  connection: Connection,
  catalog: Catalog,
  compileRegex: CompileRegex,
  terms: TermWriter,
): (write: Write) => Outcome {
  const { statement, start } = connection;

  function noteWritten(info: TableInfo, document: StoredDocument): void {
    catalog.learn(info, document);
    for (const { key } of info.sortColumns.values())
      writeSortKey(connection, info.sqlName, key, document._id, document);
  }

  function select(table: Table, read: Read): string[] {
    const info = catalog.find(table);
    if (!info) return [];
    const query = compile(info, read, compileRegex);
    return start<string>(query).all(query.parameters);
  }

  function textOf(table: Table, id: string): string | undefined {
    return statement<string>(`SELECT doc FROM ${catalog.ensure(table).sqlName} WHERE id = ?`).get(id);
  }

  function insert(table: Table, documents: readonly StoredDocument[]): Outcome {
    const info = catalog.ensure(table);
    const inserting = statement(`INSERT OR IGNORE INTO ${info.sqlName} (id, doc) VALUES (?, ?)`);
    for (const document of documents) {
      const isNew = info.hasTerms
        ? terms.insert(info, document)
        : inserting.run(document._id, JSON.stringify(document)).changes > 0;
      if (!isNew) throw duplicateId(document._id);
      noteWritten(info, document);
    }
    return outcomeOf('insert', table, documents);
  }

  function replace(
    table: Table,
    text: string,
    change: (current: StoredDocument) => StoredDocument,
  ): StoredDocument {
    const info = catalog.ensure(table);
    const current = JSON.parse(text) as StoredDocument;
    const next = changed(current._id, current, change);
    if (info.hasTerms) terms.replace(info, next._id, next);
    statement(`UPDATE ${info.sqlName} SET doc = ? WHERE id = ?`).run(JSON.stringify(next), next._id);
    noteWritten(info, next);
    return next;
  }

  return (write) => {
    const { table } = write;
    switch (write.kind) {
      case 'insert':
        return insert(table, write.documents);
      case 'update': {
        const texts = select(table, { ...write.selection, column: 'doc' });
        const documents = texts.map((text) => replace(table, text, write.change));
        return outcomeOf('update', table, documents, (index) => texts[index]);
      }
      case 'upsert': {
        const text = textOf(table, write.id);
        if (text === undefined) return insert(table, [changed(write.id, undefined, write.change)]);
        return outcomeOf('update', table, [replace(table, text, write.change)], () => text);
      }
      case 'delete': {
        const ids = select(table, { filter: write.filter, column: 'id' });
        const text = ids.length === 1 ? textOf(table, ids[0] as string) : undefined;
        for (const id of ids) {
          const info = catalog.ensure(table);
          if (info.hasTerms) terms.replace(info, id);
          statement(`DELETE FROM ${info.sqlName} WHERE id = ?`).run(id);
        }
        return outcomeOfDelete(table, ids, text);
      }
    }
  };
}
