import type { RunView } from '../../../protocol/host-calls.ts';
import type { Place } from '../../../protocol/messages.ts';
import { schemaKeyOf, type SchemaTarget } from '../../../protocol/payloads.ts';
import { expectOptions, expectType, toWireError } from '../../errors.ts';
import type { Runtime } from '../../runtime.ts';
import { callersPlace } from '../../stack.ts';
import { declareSchema, parsed } from '../schemas.ts';
import { jobKeyOf, savedVersionOf, versionOf } from './find-job.ts';
import type { JobOptions, Jobs } from './jobs.ts';
import { performWorkflow, type Definition } from './perform-workflow.ts';
import { retryPolicyOf } from './retry.ts';
import { runOptionsOf, START_OPTIONS, type StartOptions } from './start-options.ts';

export interface Spec extends JobOptions {
  name: string;
  version?: unknown;
  schema?: unknown;
  events?: unknown;
}

export interface Workflows {
  /** `Cloud.workflow`, which is also the `defineWorkflow` of openworkflow. */
  define: (named: string | Spec, body: (context: Pagehook.WorkflowContext) => unknown) => Pagehook.Workflow;
  /** What `define` and the dialects are built on. */
  register: (spec: Spec, place: Place, body: Definition['body']) => void;
  /** Starts a run of exactly the version that `spec` names. */
  start: (spec: Spec, input?: unknown, options?: StartOptions) => Promise<Pagehook.Started>;
}

export function createWorkflows(runtime: Runtime, jobs: Jobs): Workflows {
  const { registry, ask } = runtime;
  const defined = new Map<string, Pagehook.Workflow>();

  function declare(target: SchemaTarget, schema: unknown, place: Place): void {
    try {
      declareSchema(registry, target, schema);
    } catch (error) {
      // Code that loaded before schemas were checked must go on loading. Its `events` may mean something else.
      const message = `A schema of "${target.workflow?.name ?? ''}" is not valid. ${toWireError(error).message}`;
      registry.warnings.push({ ...place, message });
      const refusal = { value: undefined, problems: [{ field: '', message }] };
      if (target.event === undefined)
        registry.schemas.set(schemaKeyOf(target), () => Promise.resolve(refusal));
    }
  }

  const register: Workflows['register'] = (spec, place, given) => {
    const known = registry.savedVersions.get(spec.name);
    if (known && known.declared === undefined) known.declared = versionOf(spec);
    const workflow = { name: spec.name, version: savedVersionOf(registry, spec) };
    // The input is parsed on each replay, since a schema may turn text into a Date.
    const body: Definition['body'] = (context, basics) => {
      const schema = registry.schemas.get(schemaKeyOf({ workflow }));
      if (!schema) return given(context, basics);
      return parsed(schema, { workflow }, context.input).then((input) =>
        given({ ...context, input }, basics),
      );
    };
    const retryPolicy = retryPolicyOf(spec, 1);
    jobs.register({ kind: 'workflow', ...workflow, retryPolicy, ...place }, spec, (claimed, cause) =>
      performWorkflow(runtime, { workflow, retryPolicy, body }, claimed, cause),
    );
    if (spec.schema) declare({ workflow }, spec.schema, place);
    for (const [event, schema] of Object.entries(spec.events ?? {}))
      declare({ workflow, event }, schema, place);
  };

  const start: Workflows['start'] = async (spec, input, options = {}) => {
    const { name } = spec;
    expectType(name, 'string', 'The name of a workflow');
    expectOptions(options, START_OPTIONS, `A run of "${name}"`);
    const workflow = { name, version: savedVersionOf(registry, spec) };
    // The host checks the input too, but it knows no schema of code that has been replaced.
    await parsed(registry.schemas.get(schemaKeyOf({ workflow })), { workflow }, input);
    return handleOf(
      runtime,
      await ask('runs.start', { kind: 'workflow', ...workflow, input, ...runOptionsOf(options) }),
    );
  };

  const define: Workflows['define'] = (named, fn) => {
    const spec = typeof named === 'string' ? { name: named } : named;
    const { name } = spec;
    expectType(fn, 'function', `The workflow "${name}"`);
    // OpenWorkflow's programs pass what `defineWorkflow` returned on to `implementWorkflow`.
    const key = jobKeyOf({ kind: 'workflow', name, version: versionOf(spec) });
    const known = defined.get(key);
    if (known?.fn === fn && known.spec === spec) return known;

    register(spec, callersPlace(), (context) => fn(context));
    const workflow = {
      name,
      spec: spec as Pagehook.WorkflowSpec,
      fn,
      run: (input: unknown, options?: StartOptions) => start(spec, input, options),
    };
    defined.set(key, workflow);
    return workflow;
  };

  return { define, register, start };
}

export async function cancelRun({ ask }: Runtime, id: string, options?: unknown): Promise<RunView> {
  // Anything else is ignored, since `ids.map(Cloud.runs.cancel)` passes an index.
  const { compensate = false } = (options ?? {}) as Record<string, unknown>;
  if (typeof compensate !== 'boolean') throw new TypeError('The option compensate must be true or false.');
  return ask('runs.control', { id, action: 'cancel', compensate });
}

/** The handle of a run that was started. It serializes to JSON as `{id, status}`. */
export function handleOf(runtime: Runtime, view: RunView): Pagehook.Started {
  const { ask } = runtime;
  const { id, status } = view;
  async function result({ timeoutMs = 300_000 } = {}): Promise<unknown> {
    const ended = await ask('runs.await', { id, timeoutMs });
    if (ended.status === 'completed') return ended.output;
    const { message = `it is ${ended.status}` } = ended.error ?? {};
    throw new Error(`The run ${id} has no result: ${message}`);
  }
  const cancel = (options?: Pagehook.Cancel): Promise<RunView> => cancelRun(runtime, id, options);
  const handle = { id, status, result, cancel, workflowRun: view };
  return Object.defineProperty(handle, 'workflowRun', { enumerable: false });
}
