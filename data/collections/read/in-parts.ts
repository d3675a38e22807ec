import { project } from '../../query/projection.ts';
import { sizeOf } from '../../query/size.ts';
import type { StoredRecord } from '../record.ts';
import { MemoryAccount, PART_BYTES, startDeadline, tooLarge } from './bounds.ts';
import { expand, type Presentation } from './present.ts';
import { Round, ROUND_BYTES, RoundTooLarge } from './round.ts';
import type { Reading } from './view.ts';

// Streams records with their relations expanded. They are expanded in rounds, whose length adapts so that the related
// records fit in a few megabytes, and yielded in parts that are small enough to serialize at once.

export interface Part {
  stored: StoredRecord[];
  /** The same records as the caller receives them. */
  shown: StoredRecord[];
  /** The size of `shown` as JSON. */
  bytes: number;
}

type Batches = AsyncIterable<StoredRecord[]> | Iterable<StoredRecord[]>;

const MAX_RECORDS_A_ROUND = 1000;

export async function* presentInParts(
  reading: Reading,
  batches: Batches,
  presentation: Presentation,
): AsyncIterable<Part> {
  let roundLength = MAX_RECORDS_A_ROUND;
  for await (const waiting of regrouped(batches)) {
    for (let start = 0; start < waiting.length;) {
      const stored = waiting.slice(start, start + roundLength);
      const round = new Round(reading, { canSplit: stored.length > 1 });
      try {
        yield* partsOf(
          reading,
          stored,
          await expand(reading, stored, presentation, round),
          presentation,
          round,
        );
        start += stored.length;
        if (round.bytes < ROUND_BYTES / 3) roundLength = Math.min(2 * roundLength, MAX_RECORDS_A_ROUND);
      } catch (error) {
        if (!(error instanceof RoundTooLarge)) throw error;
        roundLength = Math.ceil(stored.length / 4);
      } finally {
        round.release();
      }
    }
  }
}

/** Merges a store's small batches, so that each relation is looked up once for many records. */
async function* regrouped(batches: Batches): AsyncIterable<StoredRecord[]> {
  let waiting: StoredRecord[] = [];
  let bytes = 0;
  for await (const batch of batches) {
    for (const record of batch) {
      waiting.push(record);
      bytes += sizeOf(record);
      if (waiting.length < MAX_RECORDS_A_ROUND && bytes < ROUND_BYTES / 2) continue;
      yield waiting;
      waiting = [];
      bytes = 0;
    }
  }
  if (waiting.length > 0) yield waiting;
}

async function* partsOf(
  reading: Reading,
  stored: StoredRecord[],
  expanded: StoredRecord[],
  { fields }: Presentation,
  { sizes }: Round,
): AsyncIterable<Part> {
  const { limits } = reading.opened;
  let shown: StoredRecord[] = [];
  let bytes = 0;
  for (const [index, record] of expanded.entries()) {
    const size = sizeOf(record, sizes);
    if (size > limits.answerBytes) throw tooLarge('A record with its relations', limits);
    const projected = fields ? (project(record, fields) as StoredRecord) : record;
    shown.push(projected);
    bytes += fields ? sizeOf(projected, sizes) : size;
    // A projection into relations copies them, which takes time however little it keeps.
    if (bytes < PART_BYTES && size < PART_BYTES && index < expanded.length - 1) continue;

    const text = new MemoryAccount(reading, 'A record with its relations');
    try {
      text.add(Math.min(bytes, limits.answerBytes));
      await text.wait();
      yield { stored: stored.slice(index + 1 - shown.length, index + 1), shown, bytes };
    } finally {
      text.release();
    }
    shown = [];
    bytes = 0;
  }
}

/** Collects all the records in memory, within the limits `answerBytes` and `queryMs`. */
export async function collectParts(
  reading: Reading,
  parts: AsyncIterable<Pick<Part, 'shown' | 'bytes'>>,
): Promise<StoredRecord[]> {
  const deadline = startDeadline(reading);
  const memory = new MemoryAccount(reading, 'The memory');
  const records: StoredRecord[] = [];
  try {
    for await (const { shown, bytes } of parts) {
      memory.add(bytes);
      await memory.wait();
      deadline.check();
      for (const record of shown) records.push(record);
    }
    return records;
  } finally {
    memory.release();
  }
}
