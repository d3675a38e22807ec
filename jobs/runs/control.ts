import { AppError } from '../../data/errors.ts';
import { allOf, anyOf, equals, where } from '../../data/query/tree.ts';
import type { Write } from '../../data/store/contract.ts';
import { wakingParent } from '../worker/completion-effects.ts';
import type { JobsContext } from '../context.ts';
import { hasEnded, noSuchRun, settled, type Run, type Step, type WritesFor } from './run-record.ts';

export const ACTIONS = ['cancel', 'pause', 'resume', 'retry', 'restart'] as const;
type Action = (typeof ACTIONS)[number];

const ALLOWED_FROM: Record<Action, Run['status'][]> = {
  cancel: ['pending', 'running', 'paused', 'canceled'],
  pause: ['pending', 'running', 'paused'],
  resume: ['pending', 'running', 'paused'],
  retry: ['failed', 'canceled'],
  restart: ['pending', 'running', 'paused', 'completed', 'failed', 'canceled'],
};

/** Applies an operator's action to a run. A step in flight cannot be stopped, but no further step starts. */
export async function control(
  context: JobsContext,
  id: string,
  asked: string,
  alongside?: WritesFor,
): Promise<Run> {
  const { store, tables } = context;
  const action = ACTIONS.find((known) => known === asked);
  if (!action) throw new AppError(404, `"${asked}" is not one of ${ACTIONS.join(', ')}.`);
  const before = await tables.runs.get(id);
  if (!before) throw noSuchRun(id);
  // API keys and hooks can control runs, and none of them may make the console's code run.
  if (before.kind === 'console' && action !== 'cancel')
    throw new AppError(
      409,
      'A snippet runs once, and can only be canceled. Use the console to run it again.',
    );
  const steps = await tables.steps.list({ filter: equals('run', id) });

  const now = Date.now();
  const changing = tables.runs.upserting(id, (run = before) => {
    if (!ALLOWED_FROM[action].includes(run.status)) {
      throw new AppError(
        409,
        `The run is ${run.status}, but ${action} needs a run that is ${ALLOWED_FROM[action].join(' or ')}.`,
      );
    }
    return settled(run, changesFor(action, run, now));
  });
  const others =
    action === 'cancel' ? wakingParent(context, before) : deletingSteps(context, id, action, steps);
  const [result] = await store.write([changing, ...others, ...(alongside?.(before) ?? [])]);

  if (action === 'cancel' || action === 'restart') {
    for (const child of steps.flatMap((step) => (step.status === 'running' && step.child) || [])) {
      if (!hasEnded((await tables.runs.get(child)) ?? { status: 'canceled' }))
        await control(context, child, 'cancel');
    }
  }
  return result?.documents[0] as Run;
}

function changesFor(action: Action, run: Run, now: number): Partial<Run> {
  if (action === 'cancel') return { status: 'canceled', finishedAt: run.finishedAt ?? now };
  if (action === 'pause') return { status: 'paused' };
  if (action === 'resume') {
    if (run.status !== 'paused') return {};
    return run.startedAt === null ? { status: 'pending' } : { status: 'running', wakeAt: now };
  }
  const deadlineAt = (run.deadlineAt ?? 0) > now ? run.deadlineAt : null;
  const again = {
    status: 'pending',
    workerId: null,
    failures: 0,
    strain: 0,
    wakeAt: now,
    finishedAt: null,
  } as const;
  return {
    ...again,
    deadlineAt,
    output: 'null',
    error: 'null',
    ...(action === 'restart' && { progress: 'null', startedAt: null }),
  };
}

/** A retry keeps the steps that completed, unless they were undone. A restart keeps nothing. */
function deletingSteps({ tables }: JobsContext, id: string, action: Action, steps: Step[]): Write[] {
  if (action !== 'retry' && action !== 'restart') return [];
  const ofRun = equals('run', id);
  if (action === 'restart' || steps.some(({ name }) => name.startsWith('(undo) ') || name === '(failed)')) {
    return [tables.steps.deleting(ofRun), tables.deliveries.deleting(ofRun)];
  }
  const timedOut = allOf(where('waitsFor', { op: 'gte', value: '' }), equals('output', 'null'));
  const lostChild = allOf(equals('kind', 'workflow'), equals('status', 'running'));
  return [tables.steps.deleting(allOf(ofRun, anyOf(equals('status', 'failed'), timedOut, lostChild)))];
}
