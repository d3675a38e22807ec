import type { ServerResponse } from 'node:http';
import { deserialize } from 'node:v8';
import { createSemaphore } from '../../data/async/semaphore.ts';
import { AppError } from '../../data/errors.ts';
import type { Json } from '../../data/json.ts';
import { limitError, MB, type Limits } from '../../data/limits.ts';
import { createWorkers } from '../../data/threads/workers.ts';
import { createTimeSlicer } from '../../data/async/time-slices.ts';
import type { ParsedBody, UnparsedBody } from './body-parsers.ts';
import type { BodyTasks } from './body-thread.ts';

export interface BodySize {
  siteId: string;
  bytes: number;
  values: number;
}

/** Admission control and parser threads for large request bodies, shared by all sites of a server. */
export interface LargeBodies {
  /** Waits until there is memory for the body, and reserves it until the response begins. */
  admit(size: BodySize, response: ServerResponse, limits: Limits): Promise<void>;
  /** Parses on a thread, within the limit `parseMs`. */
  parse(size: BodySize, body: UnparsedBody): Promise<ParsedBody>;
  close(): Promise<void>;
}

/** The approximate heap size of one object or field. */
const BYTES_PER_VALUE = 64;
/** A body of this weight is parsed in a few milliseconds. A heavier one counts as large. */
const MAX_SMALL_WEIGHT = MB;
/**
 * The total weight of the bodies in memory, and one site's share of it. Handling a body takes several times its weight,
 * so this allows one of the heaviest and a few lighter ones.
 */
const MEMORY_BUDGET = { capacity: 32 * MB, share: 24 * MB };
const VALUES_PER_SLICE = 20_000;
const CHECK_EVERY_MS = 50;
/** A request that never gets a response releases its memory after this long. */
const MAX_HOLD_MS = 120_000;

function weightOf({ bytes, values }: BodySize): number {
  return bytes + values * BYTES_PER_VALUE;
}

export function isLarge(size: BodySize): boolean {
  return weightOf(size) > MAX_SMALL_WEIGHT;
}

export function createLargeBodies(): LargeBodies {
  const memory = createSemaphore(MEMORY_BUDGET);
  const workers = createWorkers<BodyTasks>({ entry: '#dist/body-thread.js', heapMb: 512, threads: 2 });

  return {
    async admit(size, response, limits) {
      function error(): AppError {
        const { message, name } = limitError(503, 'The wait for other large bodies', 'bodyQueueMs', limits);
        return new AppError(503, message, { name, headers: { 'Retry-After': '10' } });
      }
      const timeout = { ms: limits.bodyQueueMs, error };
      const release = await memory.acquire({ owner: size.siteId, weight: weightOf(size), timeout });
      // The request no longer needs its body, as when its page timed out during the wait.
      if (response.headersSent) {
        release();
        throw new AppError(503, 'The response was sent while the request body was still queued.');
      }
      whenResponding(response, release);
    },
    async parse({ siteId, values }, body) {
      const { limits } = body;
      const tooSlow = (): AppError => limitError(413, 'Parsing the body', 'parseMs', limits);
      const yieldIfDue = createTimeSlicer();
      const result = await workers.run(
        'parse',
        { body, sliceCount: Math.ceil(values / VALUES_PER_SLICE) },
        { owner: siteId, timeoutMs: limits.parseMs, tooSlow },
      );
      // Receiving the result and using it are both slow, so let other requests run in between.
      await yieldIfDue();
      return 'slices' in result ? { value: await joinSlices(result.slices), files: [] } : result;
    },
    close: workers.close,
  };
}

async function joinSlices(slices: Uint8Array[]): Promise<Json[]> {
  const members: Json[] = [];
  const yieldIfDue = createTimeSlicer();
  for (const slice of slices) {
    for (const member of deserialize(slice) as Json[]) members.push(member);
    await yieldIfDue();
  }
  return members;
}

/**
 * Calls `done` once the response has begun. It polls, because `close` comes too early when the client disconnects, and
 * too late when the response is a stream.
 */
function whenResponding(response: ServerResponse, done: () => void): void {
  const deadline = performance.now() + MAX_HOLD_MS;
  function check(): void {
    if (!response.headersSent && performance.now() < deadline) return;
    clearInterval(timer);
    done();
  }
  const timer = setInterval(check, CHECK_EVERY_MS).unref();
  response.once('close', check);
}
