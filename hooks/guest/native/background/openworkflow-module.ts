/** What `import … from 'openworkflow'` gives: that package's client, translated onto the native API. */
import type { Fields } from '../../../protocol/messages.ts';
import { expectType } from '../../errors.ts';
import type { Runtime } from '../../runtime.ts';
import type { StartOptions } from './start-options.ts';
import type { Spec, Workflows } from './workflows.ts';

type Body = (context: Pagehook.WorkflowContext) => unknown;

export type OpenWorkflowModules = Record<`openworkflow${'' | '/sqlite' | '/postgres'}`, Fields>;

const done = (): Promise<void> => Promise.resolve();

export function createOpenWorkflowModules({ ask }: Runtime, workflows: Workflows): OpenWorkflowModules {
  /** The server does a worker's work, and the site's store is the backend, so neither has anything to start or stop. */
  const worker = { start: done, stop: done };
  const backend = { stop: done };

  class OpenWorkflow {
    defineWorkflow(spec: Spec, body: Body): Pagehook.Workflow & { workflow: Pagehook.Workflow } {
      const workflow = workflows.define(spec, body);
      return { ...workflow, workflow };
    }

    implementWorkflow(spec: Spec, body: Body): void {
      workflows.define(spec, body);
    }

    runWorkflow(spec: Spec, input?: unknown, options?: StartOptions): Promise<Pagehook.Started> {
      return workflows.start(spec, input, options);
    }

    async cancelWorkflowRun(id: string): Promise<void> {
      await ask('runs.control', { id, action: 'cancel' });
    }

    async sendSignal(options: { signal: string; data?: unknown; idempotencyKey?: string }): Promise<Fields> {
      const { signal: type, data: payload, idempotencyKey } = options;
      expectType(type, 'string', 'A signal');
      return { workflowRunIds: await ask('runs.broadcast', { type, payload, idempotencyKey }) };
    }

    newWorker(): typeof worker {
      return worker;
    }
  }

  const defineWorkflowSpec = (spec: Spec): Spec => spec;
  return {
    openworkflow: {
      OpenWorkflow,
      defineWorkflow: workflows.define,
      defineWorkflowSpec,
      declareWorkflow: defineWorkflowSpec,
    },
    'openworkflow/sqlite': { BackendSqlite: { connect: () => backend } },
    'openworkflow/postgres': { BackendPostgres: { connect: () => Promise.resolve(backend) } },
  };
}
