import { startMongod } from '../test/support/mongod.ts';
import type { Finding } from './finding.ts';
import { findOrFetch } from './programs.ts';

/** Starts a temporary one-member replica set, and passes its URL to `work`. */
export async function withMongodb(work: (url: string) => Promise<Finding[]>): Promise<Finding[]> {
  const program = await findOrFetch('mongod');
  if (program === undefined) return [];
  const mongod = await startMongod(program);
  try {
    return await work(mongod.url);
  } finally {
    await mongod.stop();
  }
}
