import { AppError } from '../../data/errors.ts';
import { allOf, anyOf, equals, where } from '../../data/query/tree.ts';
import type { JobsContext } from '../context.ts';
import { deliver } from '../events/deliveries.ts';
import { startRun } from '../runs/new-runs.ts';
import {
  errorTextOf,
  payloadOf,
  runStateOf,
  type Run,
  type Step,
  type StepState,
} from '../runs/run-record.ts';
import type { FencedWrite } from './fenced-write.ts';
import type { StepJournal } from './lease.ts';

export function createStepJournal(context: JobsContext, run: Run, write: FencedWrite): StepJournal {
  const { tables, nextId, log } = context;
  const { steps, deliveries } = tables;
  const ofRun = equals('run', run._id);
  const ending = (): Partial<Step> => ({ finishedAt: Date.now(), endMark: nextId() });

  async function update(
    id: string,
    changes: Partial<Step>,
    runChanges: Partial<Run> = {},
  ): Promise<StepState> {
    const updating = steps.updating({ filter: allOf(equals('_id', id), ofRun), limit: 1 }, (step) =>
      step.status === 'running' ? { ...step, ...changes } : step,
    );
    const step = (await write(() => runChanges, [updating])).results[0]?.documents[0] as Step | undefined;
    if (step) return stepStateOf(step);
    throw new AppError(404, `The run has no step with the id "${id}".`);
  }

  return {
    list: async () =>
      (await steps.list({ filter: ofRun }))
        .sort((a, b) => Number(a.endMark > b.endMark) - Number(a.endMark < b.endMark))
        .map(stepStateOf),

    async start({ name, kind, context: stepContext, waitsFor }) {
      const step: Step = {
        _id: nextId(),
        run: run._id,
        name,
        kind,
        status: 'running',
        context: JSON.stringify(stepContext),
        output: 'null',
        error: 'null',
        child: null,
        workerId: run.workerId ?? '',
        startedAt: Date.now(),
        finishedAt: null,
        endMark: '',
        waitsFor,
      };
      await write(
        (current) => {
          if (current.status === 'paused') throw new AppError(409, 'The run is paused.');
          return { hasSteps: true };
        },
        [steps.inserting(step)],
      );
      return stepStateOf(step);
    },

    complete: (id, output) =>
      update(
        id,
        { status: 'completed', output: payloadOf(output, "A step's result"), ...ending() },
        { strain: 0 },
      ),

    async fail(id, error) {
      const step = await update(id, { status: 'failed', error: errorTextOf(error), ...ending() });
      log.warn(
        { run: run._id },
        `The step "${step.name}" of "${run.name}" failed: ${error.stack ?? error.message}`,
      );
      return step;
    },

    async takeEvent(id) {
      const step = await steps.get(id);
      if (!step?.waitsFor) return null;
      const { timeoutAt } = JSON.parse(step.context) as { timeoutAt: string };
      const free = allOf(
        equals('takenBy', null),
        equals('type', step.waitsFor),
        where('sentAt', { op: 'lte', value: Date.parse(timeoutAt) }),
      );
      const known = await deliveries.list({ filter: allOf(ofRun, anyOf(equals('takenBy', id), free)) });
      if (known.length === 0) return null;
      const taking = deliveries.updating({ filter: allOf(ofRun, free), limit: 1 }, (event) => ({
        ...event,
        takenBy: id,
      }));
      const event =
        known.find(({ takenBy }) => takenBy === id) ?? (await deliveries.commit(taking)).documents[0];
      return event ? { payload: JSON.parse(event.payload) as unknown } : null;
    },

    async broadcast(type, payload) {
      const waiting = await steps.list({
        filter: allOf(equals('waitsFor', type), equals('status', 'running')),
      });
      const reached = [];
      for (const id of new Set(waiting.map((step) => step.run))) {
        if (await deliver(context, id, { type, payload }).catch(ignoreEnded)) reached.push(id);
      }
      return reached;
    },

    async startChild(name, input, idempotencyKey) {
      const child = { name, input, idempotencyKey, parent: run._id, depth: run.depth };
      return runStateOf(await startRun(context, { kind: 'workflow', ...child }));
    },
    linkChild: (id, child) => update(id, { child }),
    async getChild(id) {
      const child = await tables.runs.get(id);
      return child ? runStateOf(child) : null;
    },
  };
}

function ignoreEnded(error: unknown): undefined {
  if (!(error instanceof AppError) || error.status !== 409) throw error;
}

function stepStateOf(step: Step): StepState {
  const { _id: id, name, kind, status, child, startedAt, finishedAt } = step;
  return {
    id,
    name,
    kind,
    status,
    child,
    startedAt,
    finishedAt,
    context: JSON.parse(step.context),
    output: JSON.parse(step.output),
    error: JSON.parse(step.error),
  };
}
