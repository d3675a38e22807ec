import { createHash, timingSafeEqual } from 'node:crypto';
import { AppError } from '../../data/errors.ts';
import type { JsonObject } from '../../data/json.ts';
import type { RateRule } from '../../data/auth/rate-limit.ts';
import type { SiteData } from '../../data/sites/site-data.ts';
import type { Credentials } from '../../helpers/kit/rendering.ts';
import { textOf } from '../../helpers/kit/values.ts';

const FAILURES: RateRule = { name: 'page-login', counts: 'wrong passwords', max: 20, windowMs: 60_000 };

/** Checks credentials against the rule of an `#auth`. Fails with 429 once `who` has failed too often. */
export type LoginCheck = (who: string, sent: Credentials, rule: JsonObject) => Promise<boolean>;

export function createLoginCheck(data: SiteData): LoginCheck {
  return (who, sent, rule) =>
    data.rateLimiter.throttleEveryRequest([FAILURES, who], async () =>
      rule.collection === undefined ? equalsRule(sent, rule) : isMember(sent, textOf(rule.collection), data),
    );
}

function equalsRule({ name, pass }: Credentials, { user, password }: JsonObject): boolean {
  // Both are always compared, so that timing does not reveal which was wrong.
  return [isExpected(name, user), isExpected(pass, password)].every(Boolean);
}

/** A lookup that found nobody leaves the expected text empty, so empty text matches nothing. */
function isExpected(sent: string, expected: unknown): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text.normalize()).digest();
  const text = typeof expected === 'string' || typeof expected === 'number' ? String(expected) : '';
  return timingSafeEqual(digest(sent), digest(text)) && text !== '';
}

async function isMember({ name, pass }: Credentials, collection: string, data: SiteData): Promise<boolean> {
  try {
    const record = await data.collections.checkLogin({ kind: 'page' }, collection, name, pass);
    return record !== undefined && name !== '' && pass !== '';
  } catch (error) {
    const isTemplateError = error instanceof AppError && error.status < 500;
    throw isTemplateError ? new Error(`#auth: ${error.message}`, { cause: error }) : error;
  }
}
