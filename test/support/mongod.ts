import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MongoClient } from 'mongodb';
import { findProgram, freePort } from './machine.ts';

export const findMongod = () => findProgram('MONGOD', ['mongod']);

/** A real mongod on loopback: a one-member replica set, unless `standalone`. */
export async function startMongod(program: string, { standalone = false, cacheGB = 0.5 } = {}) {
  const folder = await mkdtemp(join(tmpdir(), 'pagehook-mongod-'));
  const port = await freePort();
  const host = `127.0.0.1:${port}`;
  const log = join(folder, 'mongod.log');
  const flags = ['--dbpath', folder, '--logpath', log, '--bind_ip', '127.0.0.1', '--port', String(port)];
  flags.push(
    '--nounixsocket',
    '--wiredTigerCacheSizeGB',
    String(cacheGB),
    ...(standalone ? [] : ['--replSet', 'test']),
  );
  const child = spawn(program, flags, { stdio: 'ignore' });
  const exited = once(child, 'exit');

  const failed = exited.then(async () => {
    throw new Error(`${program} stopped:\n${(await readFile(log, 'utf8').catch(() => '')).slice(-2000)}`);
  });
  await Promise.race([becomePrimary(host, standalone), failed]);

  return {
    url: `mongodb://${host}`,
    async stop() {
      child.kill('SIGKILL');
      await exited;
      await rm(folder, { recursive: true, force: true });
    },
  };
}

async function becomePrimary(host: string, standalone: boolean) {
  await asAdmin(`mongodb://${host}/?directConnection=true`, (admin) =>
    admin.command(
      standalone ? { ping: 1 } : { replSetInitiate: { _id: 'test', members: [{ _id: 0, host }] } },
    ),
  );
  // Without directConnection, the driver itself waits for the election.
  await asAdmin(`mongodb://${host}`, (admin) => admin.command({ ping: 1 }));
}

async function asAdmin(url: string, work: (admin: ReturnType<MongoClient['db']>) => Promise<unknown>) {
  const client = new MongoClient(url);
  try {
    await work(client.db('admin'));
  } finally {
    await client.close();
  }
}
