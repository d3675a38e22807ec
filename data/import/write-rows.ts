import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Actor } from '../collections/actor.ts';
import { auditingRecords } from '../audit/records.ts';
import type { Bulk, Checked } from '../collections/write/bulk.ts';
import type { SiteData } from '../sites/site-data.ts';
import { linesOf, withSpool, type ByteSource } from '../io/spool.ts';
import type { Store } from '../store/contract.ts';
import { createJournal } from './journal.ts';

/** Each batch holds the event loop while it commits. */
const BATCH_ROWS = 400;
const BATCH_CHARACTERS = 256 * 1024;

interface Writing {
  store: Store;
  site: Pick<SiteData, 'id' | 'collections'>;
  actor: Actor;
  bulk: Bulk;
  /** Called with the number of rows written so far. If it throws, they are rolled back. */
  onProgress: (rows: number) => void;
}

/** Commits validated rows, given as JSON lines, in batches. If any batch fails, all are rolled back. */
export function writeRows(
  checked: ByteSource,
  { store, site, actor, bulk, onProgress }: Writing,
): Promise<void> {
  const journal = createJournal(store);
  return withSpool(async (toAnnounce) => {
    const job = await journal.begin(site.id, bulk);
    try {
      let [page, rows] = [0, 0];
      for await (const batch of batchesOf(checked)) {
        page++;
        const written = await bulk.commit(batch, (numbered) => journal.recording(job, page, numbered));
        if (bulk.hasTriggers) await toAnnounce.append(asLines(written));
        onProgress((rows += batch.length));
      }
      const event = { action: 'record.import', count: rows } as const;
      await journal.complete(job, [
        auditingRecords({ siteId: site.id }, { actor, name: job.collection }, event),
      ]);
    } finally {
      // If the store is unavailable, the job stays in the journal and is rolled back once the store returns.
      await journal.settle(job, site.collections).catch(() => undefined);
    }
    for await (const batch of batchesOf(toAnnounce)) await bulk.after(batch);
  });
}

export function asLines(checked: readonly Checked[]): string {
  return checked.map((row) => `${JSON.stringify(row)}\n`).join('');
}

async function* batchesOf(source: ByteSource): AsyncGenerator<Checked[]> {
  let batch: Checked[] = [];
  let characters = 0;
  for await (const lines of linesOf(source)) {
    for (const line of lines) {
      characters += line.length;
      if (batch.push(JSON.parse(line) as Checked) < BATCH_ROWS && characters < BATCH_CHARACTERS) continue;
      await nextTurn();
      yield batch;
      [batch, characters] = [[], 0];
    }
  }
  if (batch.length > 0) yield batch;
}
