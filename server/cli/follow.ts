import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { AppError, messageOf } from '../../data/errors.ts';

const RETRY_MS = 1000;

/**
 * Reads a streamed response line by line, and reconnects when it ends. After the first connection it survives a
 * restart.
 */
export async function followLines(
  ask: () => Promise<Response>,
  onLine: (line: string) => void,
): Promise<never> {
  let state: 'new' | 'connected' | 'lost' = 'new';
  for (;;) {
    try {
      const { body } = await ask();
      state = 'connected';
      for await (const line of createInterface(Readable.from(body ?? []))) onLine(line);
    } catch (error) {
      if (state === 'new' || (error instanceof AppError && error.status < 500)) throw error;
      if (state === 'connected') console.error(`${messageOf(error)}. Trying again.`);
      state = 'lost';
      await delay(RETRY_MS);
    }
  }
}
