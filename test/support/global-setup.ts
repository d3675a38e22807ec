import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { findMongod, startMongod } from './mongod.ts';

declare module 'vitest' {
  interface ProvidedContext {
    mongoUrl: string | undefined;
    scratch: string;
  }
}

export default async function setUp(project: TestProject) {
  const program = findMongod();
  const mongod = program === undefined ? undefined : await startMongod(program);
  const scratch = await mkdtemp(join(tmpdir(), 'pagehook-test-'));
  project.provide('mongoUrl', mongod?.url);
  project.provide('scratch', scratch);

  return async () => {
    await mongod?.stop();
    await rm(scratch, { recursive: true, force: true });
    if (mongod) return;
    console.log(
      'Left out: every test on MongoDB. To run them, install MongoDB and put mongod on PATH or its path in MONGOD. ' +
        'With micromamba, `MONGOD=$(scripts/fetch-program mongod) npm test` takes it from conda-forge.',
    );
  };
}
