import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { noSkipsReporter } from './test/support/no-skips-reporter.ts';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/global-setup.ts'],
    reporters: ['default', ...(process.env.PAGEHOOK_TEST_NO_SKIPS ? [noSkipsReporter] : [])],
    // Tests mostly wait on other processes, so even a small machine runs a few at once.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    // Importing the server takes two seconds a file otherwise. It keeps no module-level state, and no test mocks a module.
    isolate: false,
    // Generous, since tests start real processes; no test depends on how fast it runs.
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: true, poll: { timeout: 20_000, interval: 25 } },
  },
});
