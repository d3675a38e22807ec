import type { ServerResponse } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isLargeJson, jsonChunks } from '../../data/text/json-text.ts';
import type { Json } from '../../data/json.ts';

const JSON_TYPE = 'application/json; charset=utf-8';

export function sendJson(response: ServerResponse, status: number, value: unknown): void {
  sendJsonText(response, status, JSON.stringify(value));
}

function sendJsonText(response: ServerResponse, status: number, text: string): void {
  response.writeHead(status, { 'Content-Type': JSON_TYPE, 'Content-Length': Buffer.byteLength(text) });
  response.end(text);
}

/** Sends a query's result with 200. A large one is encoded in chunks, which wait for the client outside the heap. */
export async function sendQueryResult(response: ServerResponse, result: Json): Promise<void> {
  if (!isLargeJson(result)) {
    sendJson(response, 200, result);
    return;
  }
  response.writeHead(200, { 'Content-Type': JSON_TYPE });
  for await (const chunk of jsonChunks(result)) {
    if (response.destroyed) return;
    response.write(Buffer.from(chunk));
  }
  response.end();
}

const FIRST_WRITE_CHARACTERS = 64 * 1024;
const MAX_WRITE_CHARACTERS = 1024 * 1024;

/**
 * Streams batches of JSON texts as one array, with backpressure. A short list is sent in one write, and an error before
 * the first write can still become an error response. `wrap` gives the text around the array.
 */
export async function sendJsonList(
  response: ServerResponse,
  batches: AsyncIterable<string[]> | Iterable<string[]>,
  wrap: { before: string; after: (count: number) => string } = { before: '', after: () => '' },
): Promise<void> {
  let pending = `${wrap.before}[`;
  let count = 0;
  for await (const batch of batches) {
    pending += (count > 0 ? ',' : '') + batch.join(',');
    count += batch.length;
    if (response.destroyed) return;
    if (pending.length < FIRST_WRITE_CHARACTERS) continue;
    if (!response.headersSent) response.writeHead(200, { 'Content-Type': JSON_TYPE });
    await writeInSlices(response, pending);
    pending = '';
  }
  pending += `]${wrap.after(count)}`;
  if (response.headersSent) response.end(pending);
  else sendJsonText(response, 200, pending);
}

async function writeInSlices(response: ServerResponse, text: string): Promise<void> {
  for (let start = 0; start < text.length && !response.destroyed;) {
    let end = start + MAX_WRITE_CHARACTERS;
    // The two halves of a surrogate pair stay together.
    if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end++;
    if (!response.write(text.slice(start, end))) await drained(response);
    // A fast client never causes backpressure, so yield to other requests explicitly.
    await nextTurn();
    start = end;
  }
}

/** Resolves when the response's buffer has drained, or the client has disconnected. */
export function drained(response: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    if (response.destroyed) return resolve();
    const done = (): void => {
      response.off('drain', done).off('close', done);
      resolve();
    };
    response.on('drain', done).on('close', done);
  });
}
