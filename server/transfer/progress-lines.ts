import type { ServerResponse } from 'node:http';
import { AppError } from '../../data/errors.ts';

interface ProgressLines {
  send: (line: object) => void;
  /** Sends a line when the phase changes, and otherwise a few times a second. */
  progress: (progress: { phase: string }) => void;
  /** Sends an expected error as a line. Before the first line it is thrown instead, to become the response's status. */
  fail: (error: unknown) => void;
}

const PROGRESS_EVERY_MS = 250;

/** The response to a long request, as lines of JSON. */
export function progressLines(response: ServerResponse): ProgressLines {
  let last = { phase: '', at: 0 };
  function send(line: object): void {
    if (!response.headersSent) {
      response.writeHead(200, { 'Content-Type': 'application/x-ndjson', 'X-Accel-Buffering': 'no' });
    }
    response.write(`${JSON.stringify(line)}\n`);
  }
  return {
    send,
    progress(progress) {
      if (progress.phase === last.phase && performance.now() - last.at < PROGRESS_EVERY_MS) return;
      last = { phase: progress.phase, at: performance.now() };
      send({ progress });
    },
    fail(error) {
      if (!response.headersSent || !(error instanceof AppError)) throw error;
      send({ error: { message: error.message, name: error.name, status: error.status } });
    },
  };
}
