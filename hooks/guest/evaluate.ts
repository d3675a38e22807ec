import { inspect } from 'node:util';
import { runInThisContext } from 'node:vm';
import type { Evaluation } from '../protocol/messages.ts';
import type { Cause } from '../protocol/peer.ts';
import { describeError } from './errors.ts';
import type { Require } from './modules.ts';
import type { Runtime } from './runtime.ts';

const MAX_OUTPUT_LINES = 1000;

/**
 * Runs a snippet of the admin's console. `code` is the body of an async function. A snippet that is a run sends its
 * output to the host as it goes, and any other returns it.
 */
export async function evaluate(
  { tasks }: Runtime,
  require: Require,
  code: string,
  cause: Cause,
): Promise<Evaluation> {
  const output: Evaluation['output'] = [];
  try {
    const value = await tasks.run(cause, async ({ task, resolve, quiet }) => {
      if (cause.run !== undefined) task.awaitsLongTimers = true;
      else
        task.capture = (level, text) => {
          if (output.length < MAX_OUTPUT_LINES) output.push({ level, text });
        };
      const run = runInThisContext(`(async (require) => {\n${code}\n})`, {
        filename: 'console',
        lineOffset: -1,
      }) as (require: Require) => Promise<unknown>;
      const returned = await run(require);
      await quiet();
      resolve(returned);
    });
    return { result: inspect(value, { depth: 6 }), output };
  } catch (error) {
    return { error: describeError(error), output };
  }
}
