import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findProgram } from './support/machine.ts';
import { writeFiles } from './support/server.ts';

interface Locked {
  dev?: boolean;
  optional?: boolean;
  hasInstallScript?: boolean;
  resolved?: string;
}

describe('the lock file', () => {
  const packages = Object.entries<Locked>(JSON.parse(readFileSync('package-lock.json', 'utf8')).packages);

  test('requires no package that may need a compiler', () => {
    const scripted = packages.filter(([, locked]) => locked.hasInstallScript && !locked.optional);
    // Its script only checks the binary that came with it.
    expect(scripted.map(([path]) => path)).toEqual(['node_modules/esbuild']);
  });

  test('works with any registry', () => {
    expect(packages.filter(([, locked]) => locked.resolved)).toEqual([]);
  });
});

describe('finding mongod', () => {
  const programs = writeFiles({ mongod: '#!/bin/sh\n', other: '#!/bin/sh\n' });
  const [mongod, other] = [join(programs, 'mongod'), join(programs, 'other')];
  for (const path of [mongod, other]) chmodSync(path, 0o755);
  const empty = writeFiles({});

  test.each([
    ['MONGOD comes first', { PATH: programs, MONGOD: other }, 0, other],
    ['PATH comes next', { PATH: programs }, 0, mongod],
    ['a wrong MONGOD is named', { PATH: programs, MONGOD: join(empty, 'gone') }, 1, 'MONGOD names'],
    ['with neither, it says what to install', { PATH: empty }, 1, 'Or install micromamba'],
  ])('%s', (_name, env, status, printed) => {
    const result = spawnSync(findProgram('BASH', ['bash'])!, ['scripts/fetch-program', 'mongod'], {
      env: { HOME: empty, ...env },
      encoding: 'utf8',
    });
    expect([result.status, result.stdout + result.stderr]).toEqual([
      status,
      expect.stringContaining(printed),
    ]);
  });
});
