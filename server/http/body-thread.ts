import { serialize } from 'node:v8';
import { serveTasks } from '../../data/threads/serve-tasks.ts';
import { parseBody, type ParsedBody, type UnparsedBody } from './body-parsers.ts';

/** A long array is sent in slices, so that the main thread can serve other requests while it deserializes them. */
type Result = ParsedBody | { slices: Uint8Array[] };

async function parse({ body, sliceCount }: { body: UnparsedBody; sliceCount: number }): Promise<Result> {
  const parsed = await parseBody(body);
  const { value } = parsed;
  if (!Array.isArray(value) || sliceCount <= 1) return parsed;
  const length = Math.ceil(value.length / sliceCount);
  const slices: Uint8Array[] = [];
  for (let start = 0; start < value.length; start += length) {
    slices.push(serialize(value.slice(start, start + length)));
  }
  return { slices };
}

const bodyTasks = { parse };
export type BodyTasks = typeof bodyTasks;

serveTasks(bodyTasks);
