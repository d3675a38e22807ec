import { AppError } from '../../data/errors.ts';
import { allOf, equals } from '../../data/query/tree.ts';
import { DuplicateId } from '../../data/store/contract.ts';
import type { JobsContext } from '../context.ts';
import { deliver } from '../events/deliveries.ts';
import { digestOf, usingKey } from '../runs/new-runs.ts';

export interface Signal {
  type: string;
  payload: unknown;
  /** Sending again with this key reaches no run. */
  idempotencyKey?: string | undefined;
}

/** Sends an event to every run that waits for its type, and returns their ids. */
export async function broadcast(
  context: JobsContext,
  { idempotencyKey, ...event }: Signal,
): Promise<string[]> {
  const { store, tables } = context;
  const keyFor = (...run: string[]): string => digestOf('signal', event.type, idempotencyKey, ...run);
  const hasKey = idempotencyKey !== undefined;
  if (hasKey && (await tables.keys.get(keyFor()))) return [];

  const waiting = await tables.steps.list({
    filter: allOf(equals('waitsFor', event.type), equals('status', 'running')),
  });
  const reached = [];
  for (const id of new Set(waiting.map((step) => step.run))) {
    // Each run has a key of its own too, for a broadcast that is repeated before it has ended.
    const once = hasKey ? () => [usingKey(context, keyFor(id), id)] : undefined;
    if (await deliver(context, id, event, once).catch(ignoreRefusal)) reached.push(id);
  }
  if (hasKey) await store.write([usingKey(context, keyFor(), null)]).catch(ignoreRefusal);
  return reached;
}

/** The run has ended, or the key has been used. */
function ignoreRefusal(error: unknown): undefined {
  if (!(error instanceof DuplicateId) && !(error instanceof AppError && error.status === 409)) throw error;
}
