import type { StepAttempt } from 'openworkflow/internal';
import { AppError } from '../../data/errors.ts';
import { allOf, anyOf, equals, where } from '../../data/query/tree.ts';
import type { JobsContext } from '../context.ts';
import { deliver } from '../events/deliveries.ts';
import { payloadOf, type Run, type Step } from '../runs/run-record.ts';
import type { Hold } from './hold.ts';
import type { StepMethods } from './lease.ts';
import { stepAttemptOf } from './shapes.ts';

/** The half of the Backend that records one run's steps. */
export function stepMethods(context: JobsContext, run: Run, hold: Hold): StepMethods {
  const { tables, nextId, log } = context;
  const { steps, deliveries } = tables;
  const ofRun = equals('run', run._id);
  const ending = (): Partial<Step> => ({ finishedAt: Date.now(), endMark: nextId() });

  async function update(
    id: string,
    changes: Partial<Step>,
    ofItsRun: Partial<Run> = {},
  ): Promise<StepAttempt> {
    const write = steps.updating({ filter: allOf(equals('_id', id), ofRun), limit: 1 }, (step) =>
      step.status === 'running' ? { ...step, ...changes } : step,
    );
    const step = (await hold(() => ofItsRun, [write])).results[0]?.documents[0] as Step | undefined;
    if (step) return stepAttemptOf(step);
    throw new AppError(404, `The run has no step with the id "${id}".`);
  }

  return {
    listStepAttempts: async () => ({
      data: (await steps.list({ filter: ofRun }))
        .sort((a, b) => Number(a.endMark > b.endMark) - Number(a.endMark < b.endMark))
        .map(stepAttemptOf),
      pagination: { next: null, prev: null },
    }),

    async createStepAttempt({ stepName, kind, context: about }) {
      const step: Step = {
        _id: nextId(),
        run: run._id,
        name: stepName,
        kind,
        status: 'running',
        context: JSON.stringify(about),
        output: 'null',
        error: 'null',
        child: null,
        workerId: run.workerId ?? '',
        startedAt: Date.now(),
        finishedAt: null,
        endMark: '',
        // The hook process names a signal `[type, step]`, since the engine allows one wait at a time for each.
        waitsFor: about?.kind === 'signal-wait' ? (JSON.parse(about.signal) as [string | null])[0] : null,
      };
      await hold(
        (current) => {
          if (current.status === 'paused') throw new AppError(409, 'The run is paused.');
          return { hasSteps: true };
        },
        [steps.inserting(step)],
      );
      return stepAttemptOf(step);
    },

    completeStepAttempt: ({ stepAttemptId, output }) =>
      update(
        stepAttemptId,
        { status: 'completed', output: payloadOf(output, "A step's result"), ...ending() },
        { strain: 0 },
      ),
    async failStepAttempt({ stepAttemptId, error }) {
      const attempt = await update(stepAttemptId, { status: 'failed', error: errorText(error), ...ending() });
      log.warn(
        { run: run._id },
        `The step "${attempt.stepName}" of "${run.name}" failed: ${error.stack ?? error.message}`,
      );
      return attempt;
    },
    setStepAttemptChildWorkflowRun: ({ stepAttemptId, childWorkflowRunId }) =>
      update(stepAttemptId, { child: childWorkflowRunId }),

    /** The engine drops a signal that nobody waits for. Ours are kept, and each is taken by one wait. */
    async getSignalDelivery({ stepAttemptId: id }) {
      const step = await steps.get(id);
      if (!step?.waitsFor) return undefined;
      const { timeoutAt } = JSON.parse(step.context) as { timeoutAt: string };
      const free = allOf(
        equals('takenBy', null),
        equals('type', step.waitsFor),
        where('sentAt', { op: 'lte', value: Date.parse(timeoutAt) }),
      );
      const known = await deliveries.list({ filter: allOf(ofRun, anyOf(equals('takenBy', id), free)) });
      if (known.length === 0) return undefined;
      const taking = deliveries.updating({ filter: allOf(ofRun, free), limit: 1 }, (event) => ({
        ...event,
        takenBy: id,
      }));
      const event =
        known.find(({ takenBy }) => takenBy === id) ?? (await deliveries.commit(taking)).documents[0];
      return event && (JSON.parse(event.payload) as StepAttempt['output']);
    },

    async sendSignal({ signal: type, data: payload }) {
      const waiting = await steps.list({
        filter: allOf(equals('waitsFor', type), equals('status', 'running')),
      });
      const workflowRunIds = [];
      for (const id of new Set(waiting.map((step) => step.run))) {
        if (await deliver(context, id, { type, payload }).catch(ignoreEnded)) workflowRunIds.push(id);
      }
      return { workflowRunIds };
    },
  };
}

function ignoreEnded(error: unknown): undefined {
  if (!(error instanceof AppError) || error.status !== 409) throw error;
}

const MAX_ERROR_CHARACTERS = 8000;

/** An error must always fit, or the failure could not be recorded. */
export function errorText({
  name,
  message,
  stack,
}: {
  name?: string;
  message: string;
  stack?: string;
}): string {
  return JSON.stringify({
    name,
    message: message.slice(0, MAX_ERROR_CHARACTERS),
    stack: stack?.slice(0, MAX_ERROR_CHARACTERS),
  });
}
