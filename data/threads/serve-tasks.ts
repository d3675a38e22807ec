import { parentPort } from 'node:worker_threads';
import { AppError, messageOf } from '../errors.ts';

/** Functions by name. Each takes and returns one value that `structuredClone` can copy. */
export type Tasks = Record<string, (input: never) => unknown>;

export interface TaskRequest {
  name: string;
  input: unknown;
}

/** An error loses its class and fields between threads, so those of an `AppError` travel beside its message. */
export type TaskReply =
  | 'started'
  | { output: unknown }
  | { message: string; expected?: Pick<AppError, 'status' | 'name' | 'list' | 'headers' | 'detail'> };

/** Called by the entry point of a thread that `createWorkers` starts. */
export function serveTasks(tasks: Tasks): void {
  async function perform({ name, input }: TaskRequest): Promise<TaskReply> {
    try {
      const task = tasks[name];
      if (!task) throw new Error(`The thread has no task "${name}".`);
      return { output: await task(input as never) };
    } catch (error) {
      if (!(error instanceof AppError)) return { message: messageOf(error) };
      const { message, status, list, headers, detail } = error;
      return { message, expected: { status, name: error.name, list, headers, detail } };
    }
  }

  parentPort?.on('message', (request: TaskRequest) => {
    parentPort?.postMessage('started' satisfies TaskReply);
    void perform(request).then((reply) => parentPort?.postMessage(reply));
  });
}
