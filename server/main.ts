#!/usr/bin/env node
import { messageOf } from '../data/errors.ts';
import { createProgram } from './cli/program.ts';

// A reader such as `head` may close the pipe. Output is then dropped, and a server carries on.
process.stdout.on('error', () => undefined);

try {
  await createProgram().parseAsync();
} catch (error) {
  // Every error is one line, except for the list of a sync's conflicts.
  const isList = error instanceof Error && error.name === 'SyncConflictError';
  console.error(`pagehook: ${isList ? error.message : messageOf(error).replace(/\s*\n\s*/g, ' ')}`);
  process.exitCode = 1;
}
