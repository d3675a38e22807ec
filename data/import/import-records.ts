import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Actor } from '../collections/actor.ts';
import { fieldsWhere } from '../collections/definition.ts';
import { isSecret } from '../collections/fields/registry.ts';
import { without } from '../collections/record.ts';
import type { JsonObject } from '../json.ts';
import { limitError } from '../limits.ts';
import { everything, orderBy } from '../query/tree.ts';
import type { SiteData } from '../sites/site-data.ts';
import { withSpool, type Spool } from '../io/spool.ts';
import type { Store } from '../store/contract.ts';
import { withinBytes } from '../io/within-bytes.ts';
import { createRowChecker } from './check-rows.ts';
import type { ImportOptions } from './options.ts';
import { openRecords, type RecordReader } from './reader.ts';
import { MAX_PROBLEMS, type ImportProgress, type ImportReport } from './report.ts';
import { asLines, writeRows } from './write-rows.ts';

export interface ImportRequest {
  actor: Actor;
  collection: string;
  file: { name: string; bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array> };
  options: ImportOptions;
  onProgress?: (progress: ImportProgress) => void;
  /** Aborts the import, and rolls back what it wrote. */
  signal?: AbortSignal;
}

type Site = Pick<SiteData, 'id' | 'config' | 'collections'>;

const CHECKED_AT_ONCE = 200;
const SAMPLE_RECORDS = 10;
const RECORDS_FOR_NAMES = 20;

/**
 * Imports every row of a file or none. All are checked before any is written, and what is wrong with them is in
 * the report's `problems`. Only a file that cannot be read at all, or a failure to write, is thrown.
 */
export async function importRecords(store: Store, site: Site, request: ImportRequest): Promise<ImportReport> {
  const { actor, collection: name, file, options, onProgress, signal } = request;
  const bulk = await site.collections.bulk(actor, name);
  const { limits } = await site.config();
  function tell(phase: ImportProgress['phase'], rows: number, total: number | null): void {
    signal?.throwIfAborted();
    onProgress?.({ phase, rows, total });
  }

  async function read(upload: Spool): Promise<RecordReader> {
    const tooLarge = (): Error => limitError(413, 'The file', 'importBytes', limits);
    for await (const chunk of withinBytes(file.bytes, limits.importBytes, tooLarge))
      await upload.append(chunk);
    const newest = { filter: everything, sort: [orderBy('_id', -1)], max: RECORDS_FOR_NAMES };
    const records = bulk.exists ? await site.collections.find(actor, name, newest, { lookups: 'ids' }) : [];
    return openRecords(
      { name: file.name, bytes: upload, options, limits },
      {
        collection: bulk.collection,
        fieldsInUse: records.flatMap((record) => Object.keys(record)),
        onProgress: (rows) => tell('reading', rows, null),
      },
    );
  }

  async function check(reader: RecordReader, passed: Spool): Promise<ImportReport> {
    const { columns, notes, rowCount: rows, doubts } = reader;
    const counts = { dryRun: options.dryRun ?? false, rows, created: 0, updated: 0 };
    const report = { ...counts, columns, notes, sample: [] as JsonObject[], problems: [...doubts] };
    const checkRows = await createRowChecker(bulk, columns, options.upsert);
    const passwords = ['password', ...fieldsWhere(bulk.collection, isSecret)];
    let seen = 0;
    for await (const records of doubts.length > 0 ? [] : reader.records()) {
      for (let from = 0; from < records.length; from += CHECKED_AT_ONCE) {
        const batch = records.slice(from, from + CHECKED_AT_ONCE);
        const { checked, problems } = await checkRows(batch);
        report.problems = report.problems.concat(problems).slice(0, MAX_PROBLEMS);
        for (const { record, previous } of checked) {
          report[previous ? 'updated' : 'created']++;
          if (report.sample.length < SAMPLE_RECORDS) report.sample.push(without(record, passwords));
        }
        if (report.problems.length === MAX_PROBLEMS) return report;
        await (report.dryRun || report.problems.length > 0 ? nextTurn() : passed.append(asLines(checked)));
        tell('checking', (seen += batch.length), rows);
      }
    }
    return report;
  }

  return withSpool(async (passed) => {
    const report = await withSpool(async (upload) => check(await read(upload), passed));
    if (report.problems.length > 0) return { ...report, created: 0, updated: 0 };
    if (!report.dryRun && report.rows > 0) {
      await writeRows(passed, {
        store,
        site,
        actor,
        bulk,
        onProgress: (rows) => tell('writing', rows, report.rows),
      });
    }
    return report;
  });
}
