/** A step's result that is too large for its row is stored in parts, each a blob with a row that names it. */
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { AppError } from '../../data/errors.ts';
import { limitError } from '../../data/limits.ts';
import { RESULT_PART_BYTES } from '../../data/pure/payload-sizes.ts';
import { allOf, among, everything, where } from '../../data/query/tree.ts';
import type { JobsContext } from '../context.ts';
import { LeaseLost, type FencedWrite } from '../lease/fenced-write.ts';
import type { NewResultPart } from '../lease/lease.ts';
import type { ResultPart } from '../tables.ts';

const BLOB_PREFIX = '/step-result-';
const BATCH = 200;

export const isResultBlob = (id: string): boolean => id.includes(BLOB_PREFIX);

/** The row is written before its blob, so that no crash leaves a blob which nothing names. */
export async function writePart(
  { store, tables, config }: JobsContext,
  run: string,
  write: FencedWrite,
  { id: step, index, outputBytes, base64 }: NewResultPart,
): Promise<void> {
  const { id: siteId, limits } = await config();
  if (Math.max(outputBytes, index * RESULT_PART_BYTES) > limits.stepResultBytes)
    throw limitError(413, "The step's result", 'stepResultBytes', limits);
  const _id = `${step}-${index}`;
  const blob = siteId + BLOB_PREFIX + _id;
  await write(() => ({}), [tables.resultParts.inserting({ _id, run, step, blob })]);
  await store.blobs.put(blob, Readable.from([Buffer.from(base64, 'base64')]));
  if (await tables.resultParts.get(_id)) return;
  // The run was restarted or deleted while the blob was being written.
  await store.blobs.delete(blob);
  throw new LeaseLost(run);
}

/** In base64. */
export async function readPart({ store, tables }: JobsContext, step: string, index: number): Promise<string> {
  const part = await tables.resultParts.get(`${step}-${index}`);
  if (!part) throw new AppError(404, "A part of a step's stored result is missing.");
  return (await buffer(store.blobs.read(part.blob))).toString('base64');
}

/**
 * Removes the parts of steps that were deleted, or that can no longer complete. Without `runs` it checks them all, which
 * finishes whatever a crash or a cancel has left.
 */
export async function removeUnusedResults(context: JobsContext, runs?: string[]): Promise<void> {
  const { store, tables } = context;
  const scope = runs ? among('run', runs) : everything;
  for (let after = ''; ;) {
    const filter = allOf(where('_id', { op: 'gt', value: after }), scope);
    const parts = await tables.resultParts.list({ filter, limit: BATCH });
    const used = new Map<string, boolean>();
    for (const part of parts) {
      if (!used.has(part.step)) used.set(part.step, await isUsed(context, part));
      if (used.get(part.step)) continue;
      await store.blobs.delete(part.blob);
      await tables.resultParts.commit(tables.resultParts.deleting(part._id));
    }
    if (parts.length < BATCH) return;
    after = parts.at(-1)?._id ?? '';
  }
}

async function isUsed({ tables }: JobsContext, part: ResultPart): Promise<boolean> {
  const before = await tables.steps.get(part.step);
  if (before?.status !== 'running') return before?.status === 'completed';
  if ((await tables.runs.get(part.run))?.workerId === before.workerId) return true;
  // Its worker may have completed it, and then given up the run, between those two reads.
  return (await tables.steps.get(part.step))?.status === 'completed';
}
