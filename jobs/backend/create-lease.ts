import type { RetryPolicy } from 'openworkflow';
import type { WorkflowRun } from 'openworkflow/internal';
import { messageOf } from '../../data/errors.ts';
import type { Write } from '../../data/store/contract.ts';
import { reportingFailure, wakingParent } from '../worker/completion-effects.ts';
import type { JobsContext } from '../context.ts';
import { startRun } from '../runs/new-runs.ts';
import { payloadOf, type Run } from '../runs/run-record.ts';
import { holdOn } from './hold.ts';
import type { Lease } from './lease.ts';
import { workflowRunOf } from './shapes.ts';
import { errorText, stepMethods } from './steps.ts';

export function createLease(context: JobsContext, run: Run, onProgress: (run: Run) => Promise<void>): Lease {
  const { tables, log } = context;
  let latest = run;
  const hold = holdOn(context, run, (changed) => (latest = changed));

  // A deadline wakes a run once. One that had passed before this claim has been seen to.
  const deadlineAt = run.deadlineAt !== null && run.deadlineAt > Date.now() ? run.deadlineAt : Infinity;

  const release: Lease['release'] = async (wakeAt, changes = {}) => {
    const now = Date.now();
    const { run: released } = await hold(({ isWoken, status }) => ({
      ...changes,
      ...(status === 'paused' && { status }),
      workerId: null,
      wakeAt: Math.min(wakeAt, deadlineAt, isWoken ? now : Infinity),
    }));
    return workflowRunOf(released);
  };

  async function end(changes: Partial<Run>, others: Write[] = []): Promise<WorkflowRun> {
    const ended = { ...changes, finishedAt: Date.now() };
    return workflowRunOf((await hold(() => ended, [...wakingParent(context, run), ...others])).run);
  }

  const fail: Lease['fail'] = async (error, policy, notBefore = 0) => {
    const changes = { failures: run.failures + 1, error: errorText(error) };
    const retryAt =
      policy === 'for good' ? Infinity : Math.max(retryTime(policy, changes.failures), notBefore);
    const willRetry = retryAt < (run.deadlineAt ?? Infinity);
    const result = willRetry
      ? await release(retryAt, { ...changes, status: 'pending' })
      : await end({ ...changes, status: 'failed' }, await reportingFailure(context, run, error));
    const outcome = willRetry ? 'failed, and will be tried again' : 'failed';
    log[willRetry ? 'warn' : 'error'](
      { run: run._id },
      `The ${run.kind} "${run.name}" ${outcome}: ${error.stack ?? error.message}`,
    );
    return result;
  };

  const backend: Lease['backend'] = {
    ...stepMethods(context, run, hold),
    async getWorkflowRun({ workflowRunId }) {
      const found = await tables.runs.get(workflowRunId);
      return found ? workflowRunOf(found) : null;
    },
    async createWorkflowRun({ workflowName: name, input, idempotencyKey }) {
      const child = {
        name,
        input,
        idempotencyKey: idempotencyKey ?? undefined,
        parent: run._id,
        depth: run.depth,
      };
      return workflowRunOf(await startRun(context, { kind: 'workflow', ...child }));
    },
    sleepWorkflowRun: ({ availableAt }) => release(new Date(availableAt).getTime()),
    failWorkflowRun: ({ error, retryPolicy }) => fail(error, retryPolicy),
    async completeWorkflowRun(params) {
      let output: string;
      try {
        output = payloadOf(params.output, "A run's result");
      } catch (error) {
        return fail({ message: messageOf(error) }, 'for good');
      }
      return end({ status: 'completed', output, error: 'null' });
    },
  };

  return {
    run: workflowRunOf(run),
    workerId: run.workerId ?? '',
    failures: run.failures,
    hasSteps: run.hasSteps,
    depth: run.depth,
    progress: JSON.parse(run.progress),
    backend,
    fail,
    release,
    warn: (message) => log.warn({ run: run._id }, message),
    strain: () => latest.strain,
    async mayBegin() {
      const current = await tables.runs.get(run._id);
      const isLate = run.kind !== 'workflow' && deadlineAt <= Date.now();
      return current?.workerId === run.workerId && current.status === 'running' && !isLate;
    },
    report: async (progress) =>
      onProgress((await hold(() => ({ progress: payloadOf(progress, "A run's progress") }))).run),
  };
}

/** Our policies give their intervals in milliseconds, as in `1000ms`. For the engine, 0 attempts is no limit. */
function retryTime(
  { initialInterval, maximumInterval, backoffCoefficient, maximumAttempts }: RetryPolicy,
  failures: number,
): number {
  if (maximumAttempts > 0 && failures >= maximumAttempts) return Infinity;
  const waitMs = parseFloat(initialInterval) * backoffCoefficient ** (failures - 1);
  return Date.now() + Math.round(Math.min(waitMs, parseFloat(maximumInterval)));
}
