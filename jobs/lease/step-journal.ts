import { AppError } from '../../data/errors.ts';
import { allOf, among, anyOf, equals, where } from '../../data/query/tree.ts';
import type { JobsContext } from '../context.ts';
import { control } from '../runs/control.ts';
import { checkInput, startRun } from '../runs/new-runs.ts';
import {
  errorTextOf,
  hasEnded,
  payloadOf,
  runStateOf,
  type Run,
  type Step,
  type StepState,
} from '../runs/run-record.ts';
import { readPart, removeUnusedResults, writePart } from '../workflows/large-results.ts';
import { broadcast } from '../workflows/signals.ts';
import { versionFor } from '../workflows/workflows.ts';
import type { FencedWrite } from './fenced-write.ts';
import type { StepJournal } from './lease.ts';

export function createStepJournal(context: JobsContext, run: Run, write: FencedWrite): StepJournal {
  const { tables, nextId, log } = context;
  const { steps, deliveries } = tables;
  const ofRun = equals('run', run._id);
  let hasWrittenParts = false;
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
          if (current.cancelRequestedAt !== run.cancelRequestedAt)
            throw new AppError(409, 'The run is being canceled.');
          return { hasSteps: true };
        },
        [steps.inserting(step)],
      );
      return stepStateOf(step);
    },

    complete(id, output, outputBytes) {
      // A large result's `output` is not null, which would stand for a wait that has timed out.
      const result =
        outputBytes === undefined
          ? { output: payloadOf(output, "A step's result") }
          : { output: '{}', outputBytes };
      return update(id, { status: 'completed', ...result, ...ending() }, { strain: 0 });
    },

    writePart(part) {
      hasWrittenParts = true;
      return writePart(context, run._id, write, part);
    },
    readPart: (id, index) => readPart(context, id, index),

    async fail(id, error, retryInMs) {
      const failure = { error: errorTextOf(error), ...(retryInMs !== undefined && { retryInMs }) };
      const step = await update(id, { status: 'failed', ...failure, ...ending() });
      if (hasWrittenParts) await removeUnusedResults(context, [run._id]);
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

    broadcast: (type, payload) => broadcast(context, { type, payload }),

    async startChild({ name, input, idempotencyKey, version: wanted }) {
      const version = await versionFor(context, name, wanted);
      const child = { name, version, input, idempotencyKey, parent: run._id, depth: run.depth };
      await checkInput(context, child);
      return runStateOf(await startRun(context, { kind: 'workflow', ...child }));
    },
    async cancelChildren() {
      const filter = allOf(equals('parent', run._id), among('status', ['pending', 'running', 'paused']));
      let isAnyLeft = false;
      for (const child of await tables.runs.list({ filter })) {
        const after =
          child.cancelRequestedAt === undefined
            ? await control(context, child._id, 'cancel', undefined, { compensate: true }).catch(ignoreEnded)
            : child;
        if (after && !hasEnded(after)) isAnyLeft = true;
      }
      return isAnyLeft;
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
  const { _id: id, name, kind, status, child, startedAt, finishedAt, outputBytes, retryInMs } = step;
  return {
    id,
    name,
    kind,
    status,
    child,
    startedAt,
    finishedAt,
    outputBytes,
    retryInMs,
    context: JSON.parse(step.context),
    output: JSON.parse(step.output),
    error: JSON.parse(step.error),
  };
}
