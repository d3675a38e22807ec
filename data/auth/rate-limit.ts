import { createMicroBatcher } from '../async/micro-batch.ts';
import { createMutex, type Mutex } from '../async/mutex.ts';
import { AppError } from '../errors.ts';
import type { KeyValue, KeyValues } from '../key-values.ts';

export interface RateRule {
  /** Keeps this rule's counters apart from other rules'. */
  name: string;
  /** What is counted, for the message: "posts to this form". */
  counts: string;
  max: number;
  windowMs: number;
}

/** A rule, and the client or account that it counts. */
type Limit = readonly [rule: RateRule, who: string];

/** A fixed-window rate limiter. Its counters are in the store, so that all nodes share them. It refuses with 429. */
export interface RateLimiter {
  /** Counts one attempt, and refuses it if it exceeds the limit. */
  count(rule: RateRule, who: string): Promise<void>;
  /**
   * Throttles a sign-in, counting it only if `attempt` throws. It is counted first and refunded on success, so that
   * concurrent guesses cannot exceed a limit on any node.
   */
  throttleSignIn<T>(limits: readonly Limit[], attempt: () => Promise<T>): Promise<T>;
  /**
   * Throttles credentials that come with every request, as in HTTP Basic authentication, counting only an `attempt`
   * that returns false. A success writes nothing. Instead, one client's attempts run one at a time on each node.
   */
  throttleEveryRequest(limit: Limit, attempt: () => Promise<boolean>): Promise<boolean>;
}

export function createRateLimiter(counters: KeyValues): RateLimiter {
  const keyspaceOf = (rule: RateRule): string => `rate:${rule.name}`;
  const add = (rule: RateRule, who: string, amount: number): Promise<KeyValue> =>
    counters.increment(who, amount, { keyspace: keyspaceOf(rule), ttlMs: rule.windowMs });
  const joinBatch = createMicroBatcher<null, KeyValue>();
  const queues = new Map<string, { mutex: Mutex; length: number }>();

  async function count(rule: RateRule, who: string): Promise<void> {
    const key = JSON.stringify([rule.name, who]);
    const {
      result: counter,
      position,
      size,
    } = await joinBatch(key, null, (all) => add(rule, who, all.length));
    const earlier = Number(counter.value) - size + position;
    if (earlier + 1 > rule.max) throw tooMany(rule, counter);
  }

  return {
    count,
    async throttleSignIn(limits, attempt) {
      for (const [rule, who] of limits) await count(rule, who);
      const result = await attempt();
      await Promise.all(limits.map(([rule, who]) => add(rule, who, -1)));
      return result;
    },
    async throttleEveryRequest([rule, who], attempt) {
      const key = JSON.stringify([rule.name, who]);
      const queue = queues.get(key) ?? { mutex: createMutex(), length: 0 };
      queues.set(key, queue);
      queue.length++;
      try {
        return await queue.mutex.run(async () => {
          const counter = await counters.get(who, { keyspace: keyspaceOf(rule) });
          if (counter && Number(counter.value) >= rule.max) throw tooMany(rule, counter);
          const succeeded = await attempt();
          if (!succeeded) await count(rule, who);
          return succeeded;
        });
      } finally {
        if (--queue.length === 0) queues.delete(key);
      }
    },
  };
}

function tooMany({ counts, max, windowMs }: RateRule, { expiresAt }: KeyValue): AppError {
  const waitSeconds = Math.max(1, Math.ceil(((expiresAt ?? 0) - Date.now()) / 1000));
  const limit = `the limit is ${max} in ${windowMs / 1000} s`;
  return new AppError(429, `Too many ${counts}: ${limit}. Try again in ${waitSeconds} s.`, {
    headers: { 'Retry-After': String(waitSeconds) },
  });
}
