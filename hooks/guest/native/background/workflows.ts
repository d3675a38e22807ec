import type { RunView } from '../../../protocol/host-calls.ts';
import { expectOptions, expectType } from '../../errors.ts';
import type { Runtime } from '../../runtime.ts';
import { callersPlace } from '../../stack.ts';
import type { JobOptions, Jobs } from './jobs.ts';
import { performWorkflow, type Definition } from './perform-workflow.ts';
import { retryPolicyOf } from './retry.ts';
import { runOptionsOf, START_OPTIONS, type StartOptions } from './start-options.ts';

/** A zod, Valibot or ArkType schema. */
interface StandardSchema {
  '~standard': { validate(value: unknown): Promise<Validated> | Validated };
}

interface Validated {
  value?: unknown;
  issues?: { message: string }[];
}

interface Spec extends JobOptions {
  name: string;
  schema?: StandardSchema;
}

/** `Cloud.workflow`, which is also the `defineWorkflow` of openworkflow. */
export function createWorkflows(runtime: Runtime, jobs: Jobs): Pagehook.Background['workflow'] {
  return (named, given) => {
    const spec = typeof named === 'string' ? { name: named } : named;
    const { name, schema } = spec as Spec;
    expectType(given, 'function', `The workflow "${name}"`);
    // The input is validated on each replay, since a run may be started over HTTP, and a schema may turn text into a
    // Date.
    const body: Definition['body'] = schema
      ? async (params) => given({ ...params, input: await validated(schema, params.input) })
      : given;
    const definition = { retryPolicy: retryPolicyOf(spec, 1), body };
    jobs.register(
      { kind: 'workflow', name, retryPolicy: definition.retryPolicy, ...callersPlace() },
      spec,
      (claimed, cause) => performWorkflow(runtime, definition, claimed, cause),
    );

    return {
      name,
      spec,
      fn: given,
      async run(input: unknown, options: StartOptions = {}) {
        expectOptions(options, START_OPTIONS, `A run of "${name}"`);
        if (schema) await validated(schema, input);
        return handleOf(
          runtime,
          await runtime.ask('runs.start', { kind: 'workflow', name, input, ...runOptionsOf(options) }),
        );
      },
    };
  };
}

async function validated(schema: StandardSchema, input: unknown): Promise<unknown> {
  const { value, issues } = await schema['~standard'].validate(input);
  if (issues)
    throw new TypeError(`The input is not valid: ${issues.map(({ message }) => message).join('; ')}`);
  return value;
}

/** The handle of a run that was started. It serializes to JSON as `{id, status}`. */
export function handleOf({ ask }: Runtime, view: RunView): Pagehook.Started {
  const { id, status } = view;
  async function result({ timeoutMs = 300_000 } = {}): Promise<unknown> {
    const ended = await ask('runs.await', { id, timeoutMs });
    if (ended.status === 'completed') return ended.output;
    const { message = `it is ${ended.status}` } = ended.error ?? {};
    throw new Error(`The run ${id} has no result: ${message}`);
  }
  const cancel = async (): Promise<RunView> => ask('runs.control', { id, action: 'cancel' });
  return Object.defineProperty({ id, status, result, cancel }, 'workflowRun', { value: view });
}
