/** Cloudflare Workflows, translated onto the native API. A class that a hook file exports becomes a workflow. */
import type { Fields } from '../../protocol/messages.ts';
import { describeError } from '../errors.ts';
import type { LoadedFile } from '../load-bundle.ts';
import type { Native } from '../native/native.ts';
import type { Runtime } from '../runtime.ts';
import { createBinding } from './binding.ts';
import { serveWorker, type Worker } from './fetch-handler.ts';
import { createStep, NonRetryableError } from './steps.ts';

interface CloudflareDialect {
  modules: Record<'cloudflare:workers' | 'cloudflare:workflows', Fields>;
  /** Defines the workflows that a file exports. */
  adopt: (file: LoadedFile) => void;
}

class WorkflowEntrypoint {
  readonly ctx: unknown;
  readonly env: Fields;

  constructor(ctx: unknown, env: Fields) {
    this.ctx = ctx;
    this.env = env;
  }
}

interface WorkflowClass {
  new (ctx: unknown, env: Fields): { run(event: Pagehook.Cloudflare.Event<unknown>, step: unknown): unknown };
  /** These three stand in for the entry in Wrangler's configuration. */
  workflowName?: string;
  binding?: string;
  version?: string;
}

export function createCloudflareDialect(runtime: Runtime, native: Native): CloudflareDialect {
  const env: Fields = { ...runtime.site.env };
  const ctx = {
    waitUntil(work: unknown): void {
      runtime.tasks
        .track(Promise.resolve(work))
        .catch((error: unknown) => console.error(describeError(error)));
    },
  };
  const adopted = new Set<WorkflowClass>();

  function define(Workflow: WorkflowClass, className: string, file: string): void {
    const { workflowName: name = className, binding = constantCaseOf(name), version } = Workflow;
    native.background.workflows.register({ name, version }, { file }, ({ input, run, step }, basics) =>
      new Workflow(ctx, env).run(
        {
          payload: (input ?? {}) as Fields,
          instanceId: run.id,
          timestamp: run.createdAt,
          workflowName: name,
        },
        createStep(step, basics),
      ),
    );
    env[binding] ??= createBinding(runtime, name);
  }

  return {
    modules: {
      'cloudflare:workers': { WorkflowEntrypoint, env },
      'cloudflare:workflows': { NonRetryableError },
    },
    adopt({ file, exports }) {
      const classes = Object.keys(exports).flatMap((key) => {
        const value = exportedValue(exports, key);
        return isWorkflowClass(value) ? [{ key, value }] : [];
      });
      for (const { key, value } of classes) {
        if (!adopted.has(value)) define(value, key === 'default' ? value.name : key, file);
        adopted.add(value);
      }
      const worker = classes.length > 0 ? (exports.default as Partial<Worker> | undefined) : undefined;
      if (typeof worker?.fetch === 'function') serveWorker(native.Cloud, file, worker as Worker, [env, ctx]);
    },
  };
}

/** Any hook file's exports are searched, and a getter among them may throw. */
function exportedValue(exports: Fields, key: string): unknown {
  try {
    return exports[key];
  } catch {
    return undefined;
  }
}

function isWorkflowClass(value: unknown): value is WorkflowClass {
  const prototype: unknown = typeof value === 'function' && value.prototype;
  return prototype instanceof WorkflowEntrypoint && 'run' in prototype;
}

/** `MyWorkflow` and `my-workflow` both give `MY_WORKFLOW`. */
function constantCaseOf(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, '$1$3_$2$4')
    .replace(/\W+/g, '_')
    .toUpperCase();
}
