import { AppError } from '../../data/errors.ts';
import { allOf, anyOf, equals, where } from '../../data/query/tree.ts';
import type { Write } from '../../data/store/contract.ts';
import { wakingParent } from '../worker/completion-effects.ts';
import type { JobsContext } from '../context.ts';
import { removeUnusedResults } from '../workflows/large-results.ts';
import { hasEnded, noSuchRun, queueOf, settled, type Run, type Step, type WritesFor } from './run-record.ts';

export const ACTIONS = ['cancel', 'pause', 'resume', 'retry', 'restart'] as const;
type Action = (typeof ACTIONS)[number];

const ALLOWED_FROM: Record<Action, Run['status'][]> = {
  cancel: ['pending', 'running', 'paused', 'canceled'],
  pause: ['pending', 'running', 'paused'],
  resume: ['pending', 'running', 'paused'],
  retry: ['failed', 'canceled'],
  restart: ['pending', 'running', 'paused', 'completed', 'failed', 'canceled'],
};

export interface ControlOptions {
  /** For a cancel: a workflow's completed steps are undone before the run ends. */
  compensate?: boolean | undefined;
}

/** Applies an operator's action to a run. A step in flight cannot be stopped, but no further step starts. */
export async function control(
  context: JobsContext,
  id: string,
  asked: string,
  alongside?: WritesFor,
  { compensate = false }: ControlOptions = {},
): Promise<Run> {
  const { store, tables } = context;
  const action = ACTIONS.find((known) => known === asked);
  if (!action) throw new AppError(404, `"${asked}" is not one of ${ACTIONS.join(', ')}.`);
  if (compensate && action !== 'cancel')
    throw new AppError(400, `compensate is an option of cancel, not of ${action}.`);
  const before = await tables.runs.get(id);
  if (!before) throw noSuchRun(id);
  // API keys and hooks can control runs, and none of them may make the console's code run.
  if (before.kind === 'console' && action !== 'cancel')
    throw new AppError(
      409,
      'A snippet runs once, and can only be canceled. Use the console to run it again.',
    );
  const steps = await tables.steps.list({ filter: equals('run', id) });
  const version = action === 'restart' ? await restartVersionOf(context, before) : {};

  const now = Date.now();
  const changing = tables.runs.upserting(id, (run = before) => {
    if (!ALLOWED_FROM[action].includes(run.status)) {
      throw new AppError(
        409,
        `The run is ${run.status}, but ${action} needs a run that is ${ALLOWED_FROM[action].join(' or ')}.`,
      );
    }
    return settled(
      run,
      compensate ? undoingChanges(run, now) : { ...changesFor(action, run, now), ...version },
    );
  });
  const others =
    action === 'cancel' ? wakingParent(context, before) : deletingSteps(context, id, action, steps);
  const [result] = await store.write([changing, ...others, ...(alongside?.(before) ?? [])]);
  if (action === 'retry' || action === 'restart') await removeUnusedResults(context, [id]);

  // A run that is being undone cancels its own children, so that a crash cannot make it miss one.
  if ((action === 'cancel' && !compensate) || action === 'restart') {
    for (const child of steps.flatMap((step) => (step.status === 'running' && step.child) || [])) {
      if (!hasEnded((await tables.runs.get(child)) ?? { status: 'canceled' }))
        await control(context, child, 'cancel');
    }
  }
  return result?.documents[0] as Run;
}

/** The run's worker does the undoing, and then ends the run. A step in flight keeps its lease, and may complete. */
function undoingChanges(run: Run, now: number): Partial<Run> {
  if (run.cancelRequestedAt !== undefined && run.status !== 'paused') return {};
  if (run.kind !== 'workflow' || !run.hasSteps) return changesFor('cancel', run, now);
  if (hasEnded(run))
    throw new AppError(409, 'The run has been canceled without compensation, and can no longer be undone.');
  return { status: 'running', cancelRequestedAt: run.cancelRequestedAt ?? now, isWoken: true, wakeAt: now };
}

/** A restarted run keeps its version while the current code defines it, and otherwise gets that of a new run. */
async function restartVersionOf({ jobHandlers }: JobsContext, run: Run): Promise<Partial<Run>> {
  const handler = (await jobHandlers()).find((each) => queueOf(each) === run.queue);
  const isOutdated = handler?.versions?.length && !handler.versions.includes(run.version ?? null);
  return isOutdated ? { version: handler.versionFor?.(undefined) } : {};
}

function changesFor(action: Action, run: Run, now: number): Partial<Run> {
  if (action === 'cancel')
    return hasEnded(run) ? {} : { status: 'canceled', finishedAt: now, cancelRequestedAt: undefined };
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
    cancelRequestedAt: undefined,
    failedCompensations: undefined,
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
