import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { messageOf } from '../data/errors.ts';
import { findProgram } from '../test/support/machine.ts';

const FETCH_PROGRAM = fileURLToPath(new URL('../scripts/fetch-program', import.meta.url));

/** Finds a program by its environment variable or on PATH, and otherwise fetches it. */
export async function findOrFetch(name: 'mongod' | 'pocketbase'): Promise<string | undefined> {
  const variable = name.toUpperCase();
  try {
    return findProgram(variable, [name]) ?? (await promisify(execFile)(FETCH_PROGRAM, [name])).stdout.trim();
  } catch (error) {
    console.log(
      `No figures for ${name}: ${variable} names none, and none could be fetched. ${messageOf(error)}\n`,
    );
    return undefined;
  }
}
