import type { Runtime } from '../runtime.ts';

type Instance = Pagehook.Cloudflare.Instance;
type Status = Pagehook.Cloudflare.InstanceStatus;

const STATUSES: Record<string, Status['status']> = {
  pending: 'queued',
  paused: 'paused',
  completed: 'complete',
  failed: 'errored',
  canceled: 'terminated',
};

/** What `env.MY_WORKFLOW` is: Cloudflare's methods for the runs of one workflow, which it calls instances. */
export function createBinding({ ask }: Runtime, name: string): Pagehook.Cloudflare.Binding {
  function instanceOf(id: string): Instance {
    const control = async (action: string, compensate?: boolean): Promise<void> => {
      await ask('runs.control', { id, action, compensate });
    };
    return {
      id,
      pause: () => control('pause'),
      resume: () => control('resume'),
      restart: () => control('restart'),
      terminate: ({ rollback } = {}) => control('cancel', rollback),
      async sendEvent({ type, payload }) {
        await ask('runs.sendEvent', { id, type, payload });
      },
      status: async () => statusOf(await ask('runs.get', { id })),
    };
  }

  const create: Pagehook.Cloudflare.Binding['create'] = async ({ id, params = {} } = {}) =>
    instanceOf((await ask('runs.start', { kind: 'workflow', name, id, input: params })).id);

  return {
    create,
    createBatch: (batch) => Promise.all(batch.map((options) => create(options))),
    async get(id) {
      const run = await ask('runs.get', { id });
      if (run.kind === 'workflow' && run.name === name) return instanceOf(id);
      throw new Error(`The workflow "${name}" has no run with the id "${id}".`);
    },
  };
}

function statusOf({ status, steps, error, output }: Pagehook.Run): Status {
  const isAny = (wanted: string): boolean => steps.some((step) => step.status === wanted);
  return {
    status: STATUSES[status] ?? (isAny('waiting') && !isAny('running') ? 'waiting' : 'running'),
    output: output as unknown,
    ...(error && { error: { name: error.name ?? 'Error', message: error.message } }),
  };
}
