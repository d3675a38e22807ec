import { backoffMs } from '../../data/pure/backoff.ts';
import { messageOf } from '../../data/errors.ts';
import type { Write } from '../../data/store/contract.ts';
import type { JobsContext } from '../context.ts';
import { errorTextOf, payloadOf, runStateOf, type Run, type RunError } from '../runs/run-record.ts';
import { reportingCompletion, reportingFailure, wakingParent } from '../worker/completion-effects.ts';
import { createFencedWrite } from './fenced-write.ts';
import type { Lease, RetryPolicy } from './lease.ts';
import { createStepJournal } from './step-journal.ts';

/** A cancel with compensation arrived during an attempt, which therefore must not end the run. */
class CancelRequested extends Error {}

export function createLease(context: JobsContext, run: Run, onProgress: (run: Run) => Promise<void>): Lease {
  const { tables, log } = context;
  let latest = run;
  const write = createFencedWrite(context, run, (changed) => {
    latest = changed;
    context.tally.count(run, changed);
  });

  // A deadline wakes a run once. One that was already over at this claim is handled by this attempt.
  const deadlineAt = run.deadlineAt !== null && run.deadlineAt > Date.now() ? run.deadlineAt : Infinity;

  const release: Lease['release'] = async (wakeAt, changes = {}) => {
    const now = Date.now();
    await write(({ isWoken, status }) => ({
      ...changes,
      ...(status === 'paused' && { status }),
      workerId: null,
      wakeAt: Math.min(wakeAt, deadlineAt, isWoken ? now : Infinity),
    }));
  };

  async function end(changes: Partial<Run>, others: Write[] = []): Promise<void> {
    const ended = { ...changes, finishedAt: Date.now() };
    const unlessCanceled = ({ cancelRequestedAt }: Run): Partial<Run> => {
      if (cancelRequestedAt !== run.cancelRequestedAt) throw new CancelRequested();
      return ended;
    };
    try {
      await write(unlessCanceled, [...wakingParent(context, run), ...others]);
    } catch (error) {
      if (!(error instanceof CancelRequested)) throw error;
      await release(Date.now());
    }
  }

  async function fail(
    error: RunError,
    policy?: RetryPolicy,
    notBefore = 0,
    also: Partial<Run> = {},
  ): Promise<void> {
    const changes = { ...also, failures: run.failures + 1, error: errorTextOf(error) };
    const retryAt = policy ? Math.max(retryTime(policy, changes.failures), notBefore) : Infinity;
    const willRetry = retryAt < (run.deadlineAt ?? Infinity);
    const status = run.cancelRequestedAt === undefined ? 'failed' : 'canceled';
    if (willRetry) await release(retryAt, { ...changes, status: 'pending' });
    else await end({ ...changes, status }, await reportingFailure(context, run, error));
    const outcome = willRetry ? 'failed, and will be tried again' : 'failed';
    log[willRetry ? 'warn' : 'error'](
      { run: run._id },
      `The ${run.kind} "${run.name}" ${outcome}: ${error.stack ?? error.message}`,
    );
  }

  const endUndone: Lease['endUndone'] = async (error, failedCompensations) => {
    if (failedCompensations.length === 0)
      return error ? fail(error) : end({ status: 'canceled', error: 'null' });
    const message = `These steps were not undone, because their compensations failed: "${failedCompensations.join('", "')}".`;
    if (error) log.error({ run: run._id }, message);
    return fail(error ?? { name: 'CompensationError', message }, undefined, 0, { failedCompensations });
  };

  return {
    run: runStateOf(run),
    workerId: run.workerId ?? '',
    depth: run.depth,
    progress: JSON.parse(run.progress),
    steps: createStepJournal(context, run, write),
    fail,
    endUndone,
    release,
    async complete(result) {
      let output: string;
      try {
        output = payloadOf(result, "A run's result");
      } catch (error) {
        return fail({ message: messageOf(error) });
      }
      return end({ status: 'completed', output, error: 'null' }, await reportingCompletion(context, run));
    },
    warn: (message) => log.warn({ run: run._id }, message),
    crashScore: () => latest.strain,
    async mayBegin() {
      const current = await tables.runs.get(run._id);
      const isLate = run.kind !== 'workflow' && deadlineAt <= Date.now();
      return current?.workerId === run.workerId && current.status === 'running' && !isLate;
    },
    report: async (progress) =>
      onProgress((await write(() => ({ progress: payloadOf(progress, "A run's progress") }))).run),
  };
}

/** The time of the next attempt, or Infinity if the policy allows no more. */
function retryTime(
  { initialInterval, maximumInterval, backoffCoefficient: growth, maximumAttempts }: RetryPolicy,
  failures: number,
): number {
  if (maximumAttempts > 0 && failures >= maximumAttempts) return Infinity;
  const backoff = { initialMs: parseFloat(initialInterval), maxMs: parseFloat(maximumInterval), growth };
  return Date.now() + Math.round(backoffMs(backoff, failures));
}
