import { createMicroBatcher } from '../async/micro-batch.ts';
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

/** Counted in the TTL store, so that every node sees one count. A refusal is a 429. */
export interface RateLimiter {
  /** Counts one attempt, and refuses it when it is over the limit. */
  count(rule: RateRule, who: string): Promise<void>;
  /** Takes back an attempt that turned out well. */
  uncount(rule: RateRule, who: string): Promise<void>;
  /** Counts nothing, and refuses when no attempt is left: for rules that count only failures. */
  check(rule: RateRule, who: string): Promise<void>;
}

export function createRateLimiter(counters: KeyValues): RateLimiter {
  const keyspaceOf = (rule: RateRule): string => `rate:${rule.name}`;
  const add = (rule: RateRule, who: string, amount: number): Promise<KeyValue> =>
    counters.increment(who, amount, { keyspace: keyspaceOf(rule), ttlMs: rule.windowMs });
  const joinBurst = createMicroBatcher<null, KeyValue>();

  return {
    async count(rule, who) {
      const key = JSON.stringify([rule.name, who]);
      const {
        result: counter,
        position,
        size,
      } = await joinBurst(key, null, (all) => add(rule, who, all.length));
      const earlier = Number(counter.value) - size + position;
      if (earlier + 1 > rule.max) throw tooMany(rule, counter);
    },
    async uncount(rule, who) {
      await add(rule, who, -1);
    },
    async check(rule, who) {
      const counter = await counters.get(who, { keyspace: keyspaceOf(rule) });
      if (counter && Number(counter.value) >= rule.max) throw tooMany(rule, counter);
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
