import { backoffMs } from '../../../data/pure/backoff.ts';
import { expectType } from '../errors.ts';
import type { Attempts, StepBasics } from '../native/background/steps.ts';
import { millisecondsOf } from '../native/duration.ts';

type Step = Pagehook.Cloudflare.Step;
type Config = Pagehook.Cloudflare.StepConfig;
type Context = Pagehook.Cloudflare.StepContext;
type Callback = (context: Context) => unknown;
type Rollback = Partial<Pagehook.Cloudflare.Rollback<unknown>>;

const DEFAULT_RETRIES = { limit: 5, delay: 10_000, backoff: 'exponential' } as const;
const DEFAULT_TIMEOUT = '10 minutes';
const DEFAULT_WAIT = '24 hours';
const GROWTH = { constant: 1, linear: 'linear', exponential: 2 } as const;

/** Fails the step that throws it, whatever retries it has left. */
export class NonRetryableError extends Error {
  constructor(message: string, name = 'NonRetryableError') {
    super(message);
    this.name = name;
  }
}

/** The `step` that a `WorkflowEntrypoint` is given. */
export function createStep(native: Pagehook.Step, { run, receive }: StepBasics): Step {
  const counts = new Map<string, number>();

  async function runStep(
    name: string,
    config: Config,
    callback: Callback,
    undo: Rollback = {},
  ): Promise<unknown> {
    expectType(callback, 'function', `The step "${name}"`);
    const step = { name, count: (counts.get(name) ?? 0) + 1 };
    counts.set(name, step.count);
    const { rollback, rollbackConfig = config } = undo;
    return run(
      name,
      attemptsOf(step, config, callback),
      rollback &&
        (({ result: output, attempt, reason }) => {
          const ctx = { step, attempt, config: withDefaults(config) };
          return attemptsOf(step, rollbackConfig, () => rollback({ ctx, output, error: reason as Error }));
        }),
    );
  }

  return {
    sleep: (name, duration) => native.sleep(name, duration),
    sleepUntil: (name, time) => native.sleepUntil(name, time),
    do: (name: string, ...rest: [Callback, Rollback?] | [Config, Callback, Rollback?]) =>
      typeof rest[0] === 'function'
        ? runStep(name, {}, ...(rest as [Callback, Rollback?]))
        : runStep(name, ...(rest as [Config, Callback, Rollback?])),
    async waitForEvent(name, { type, timeout = DEFAULT_WAIT }) {
      const { payload, at } = await receive(name, { type, timeout });
      return { type, payload: payload as never, timestamp: at };
    },
  };
}

function withDefaults({ retries, timeout = DEFAULT_TIMEOUT }: Config = {}): Context['config'] {
  return { retries: { ...DEFAULT_RETRIES, ...retries }, timeout };
}

function attemptsOf(step: Context['step'], given: Config, callback: Callback): Attempts {
  const config = withDefaults(given);
  const { limit, delay, backoff } = config.retries;
  if (!Object.hasOwn(GROWTH, backoff))
    throw new TypeError(
      `The backoff of "${step.name}" is one of ${Object.keys(GROWTH).join(', ')}, not "${backoff}".`,
    );
  const subject = `The delay of "${step.name}"`;
  const initialMs = typeof delay === 'function' ? 0 : millisecondsOf(delay, subject);

  return {
    retries: limit,
    timeout: config.timeout,
    work: (attempt) => callback({ step, attempt, config }),
    async delayAfter(error, attempt) {
      if (error instanceof NonRetryableError) return null;
      if (typeof delay !== 'function') return backoffMs({ initialMs, growth: GROWTH[backoff] }, attempt);
      return millisecondsOf(await delay({ ctx: { step, attempt, config }, error: error as Error }), subject);
    },
  };
}
