import { Agent, get } from 'node:http';
import { memoryMb, type Pagehook } from './pagehook.ts';

export interface Cost {
  seconds: number;
  peakMb: number;
  p99Ms: number;
  slowestMs: number;
}

const EVERY_MS = 5;

/**
 * Times `work` while the home page of `host` is asked for 200 times a second. No request waits for the one before it,
 * so a stall counts once for every visitor who would have met it.
 */
export async function timeBesideVisitors(
  server: Pagehook,
  work: () => Promise<unknown>,
  host = '127.0.0.1',
): Promise<Cost> {
  const agent = new Agent({ keepAlive: true, maxSockets: 50 });
  const visit = (): Promise<number> =>
    new Promise((resolve, reject) => {
      const sentAt = performance.now();
      get(server.url, { agent, headers: { host } }, (response) => {
        if (response.statusCode !== 200) reject(new Error(`${host} responded with ${response.statusCode}.`));
        response.resume().on('end', () => resolve(performance.now() - sentAt));
      }).on('error', reject);
    });
  // The first visit compiles and caches the page.
  await visit();

  const visits: Promise<number>[] = [];
  const visiting = setInterval(() => {
    const visited = visit();
    // A failure is thrown below, once the work has ended.
    visited.catch(() => undefined);
    visits.push(visited);
  }, EVERY_MS);
  const startedAt = performance.now();
  await work().finally(() => clearInterval(visiting));
  const seconds = (performance.now() - startedAt) / 1000;

  const waits = (await Promise.all(visits).finally(() => agent.destroy())).sort((a, b) => a - b);
  const [p99Ms = NaN, slowestMs = NaN] = [waits[Math.floor(waits.length * 0.99)], waits.at(-1)];
  return { seconds, peakMb: (await memoryMb(server.pid)).peak, p99Ms, slowestMs };
}
