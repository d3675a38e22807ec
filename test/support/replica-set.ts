import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { MongoClient } from 'mongodb';
import { expect, onTestFinished } from 'vitest';
import { freePort } from './machine.ts';
import { findMongod } from './mongod.ts';
import { scratchFolder } from './stores.ts';

/**
 * Three real members on loopback, which elect within seconds. With `hasArbiter`, the last holds no data.
 * They are killed when the test ends.
 */
export async function startReplicaSet({ hasArbiter = false } = {}) {
  const ports = await Promise.all([freePort(), freePort(), freePort()]);
  const members = ports.map((port) => {
    const flags = `--port ${port} --bind_ip 127.0.0.1 --nounixsocket --replSet three --wiredTigerCacheSizeGB 0.25`;
    const child = spawn(findMongod()!, ['--dbpath', scratchFolder(), ...flags.split(' ')], {
      stdio: 'ignore',
    });
    const exited = once(child, 'exit');
    const kill = async () => void (child.kill('SIGKILL'), await exited);
    const client = new MongoClient(`mongodb://127.0.0.1:${port}/?directConnection=true`);
    onTestFinished(() => kill().then(() => client.close()));
    return {
      host: `127.0.0.1:${port}`,
      kill,
      freeze: () => void child.kill('SIGSTOP'),
      thaw: () => void child.kill('SIGCONT'),
      command: (command: object) => client.db('admin').command(command),
    };
  });
  const hellos = () => Promise.all(members.map((member) => member.command({ hello: 1 })));

  await hellos();
  await members[0].command({
    replSetInitiate: {
      _id: 'three',
      members: members.map(({ host }, _id) => ({ _id, host, arbiterOnly: hasArbiter && _id === 2 })),
      settings: { electionTimeoutMillis: 3000, heartbeatIntervalMillis: 500 },
    },
  });
  const roles = async () =>
    (await hellos())
      .map((hello) =>
        hello.isWritablePrimary ? 'primary' : hello.secondary ? 'secondary' : hello.arbiterOnly && 'arbiter',
      )
      .sort();
  await expect
    .poll(roles, { timeout: 40_000 })
    .toEqual(['primary', 'secondary', hasArbiter ? 'arbiter' : 'secondary'].sort());

  // A member gets its vote only once it has caught up.
  const votes = async () => (await members[0].command({ replSetGetStatus: 1 })).votingMembersCount;
  await expect.poll(votes).toBe(3);

  return {
    secondary: async () => members[(await hellos()).findIndex((hello) => hello.secondary)],
    db: `mongodb://${members.map(({ host }) => host).join()}/pagehook?replicaSet=three`,
    killPrimary: async () => members[(await hellos()).findIndex((hello) => hello.isWritablePrimary)].kill(),
  };
}
