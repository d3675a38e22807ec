import type { ResultOf, Task, TaskKind, Tasks } from '../../helpers/kit/tasks.ts';
import { PENDING, type Pending } from '../../helpers/kit/values.ts';

/** Thrown to end a pass that cannot continue until its tasks have settled. */
export const SUSPENDED = new Error('The pass is suspended until its tasks settle.');

export interface TaskList extends Tasks {
  /**
   * Resolves when the tasks started since the last call have settled, and never rejects. Undefined if there are none.
   */
  takeRunning(): Promise<unknown> | undefined;
}

type Outcome = { value: unknown } | { error: unknown };

/** A task's result if it is known at once, which saves the page a pass, or else a promise of it. */
export type Started = { value: unknown } | Promise<unknown>;

export const keyOf = ({ kind, id }: Task): string => `${kind} ${id}`;

export function createTaskList(start: (task: Task) => Started): TaskList {
  const outcomes = new Map<string, Outcome>();
  const running: Promise<unknown>[] = [];

  function result<K extends TaskKind>(task: Task<K>): ResultOf<K> | Pending {
    const key = keyOf(task);
    const outcome = outcomes.get(key);
    if (outcome && 'error' in outcome) throw outcome.error;
    if (outcome) return outcome.value as ResultOf<K> | Pending;
    const started = start(task);
    if (!(started instanceof Promise)) {
      outcomes.set(key, started);
      return started.value as ResultOf<K>;
    }
    running.push(
      started.then(
        (value) => outcomes.set(key, { value }),
        (error: unknown) => outcomes.set(key, { error }),
      ),
    );
    outcomes.set(key, { value: PENDING });
    return PENDING;
  }

  return {
    result,
    resultInOrder(task) {
      const value = running.length === 0 || outcomes.has(keyOf(task)) ? result(task) : PENDING;
      if (value === PENDING) throw SUSPENDED;
      return value;
    },
    takeRunning: () => (running.length === 0 ? undefined : Promise.all(running.splice(0))),
  };
}
