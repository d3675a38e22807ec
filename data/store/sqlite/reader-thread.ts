// The entry point of a thread that scans tables and builds indexes, so that the main thread need not.
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { messageOf } from '../../errors.ts';
import { createRegexCompiler } from '../../query/pattern.ts';
import { StoreTimeout } from '../contract.ts';
import { isOutOfRoom } from './commits.ts';
import { createCursors, type Cursor } from './cursor.ts';
import { Sqlite } from './driver.ts';
import type { Batch, ReaderReply, ReaderRequest, ReaderSetup } from './reader-messages.ts';

function serve(port: MessagePort, setup: ReaderSetup): void {
  const openCursor = createCursors(setup, createRegexCompiler());
  const cursors = new Map<number, Cursor>();

  function close(id: number): void {
    cursors.get(id)?.close();
    cursors.delete(id);
  }

  function perform(request: Exclude<ReaderRequest, { kind: 'exit' }>): Batch {
    if (request.kind === 'execute') return execute(setup.file, request.sql);
    if (request.kind === 'open') cursors.set(request.id, openCursor(request.scan));
    const cursor = cursors.get(request.id);
    if (!cursor) throw new Error('The scan has ended.');
    return cursor.next();
  }

  port.on('message', (request: ReaderRequest) => {
    if (request.kind === 'exit') {
      for (const id of cursors.keys()) close(id);
      port.close();
    } else if (request.kind === 'close') {
      close(request.id);
    } else {
      let reply: ReaderReply;
      try {
        reply = { id: request.id, ...perform(request) };
      } catch (error) {
        reply = { id: request.id, failure: failureOf(error), message: messageOf(error) };
      }
      if ('failure' in reply || reply.isLast) close(request.id);
      port.postMessage(reply);
    }
  });
}

function execute(file: string, sql: string): Batch {
  const database = new Sqlite(file, { fileMustExist: true });
  try {
    database.pragma('synchronous = FULL');
    database.exec(sql);
    return { rows: [], isLast: true, workedMs: 0 };
  } finally {
    database.close();
  }
}

function failureOf(error: unknown): 'timeout' | 'full' | 'other' {
  if (error instanceof StoreTimeout) return 'timeout';
  return isOutOfRoom(error) ? 'full' : 'other';
}

if (parentPort) serve(parentPort, workerData as ReaderSetup);
