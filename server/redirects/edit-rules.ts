// Changes to redirects.json that are made on the server. Each touches only the rules that it names.
import { createTimeSlicer } from '../../data/async/time-slices.ts';
import { AppError } from '../../data/errors.ts';
import { refuseLoops } from '../../data/redirects/loops.ts';
import { compileRules } from '../../data/redirects/rule-set.ts';
import { keyOf, REDIRECTS_FILE, ruleSchema, type Rule } from '../../data/redirects/rule.ts';
import type { Credit, SiteEdit } from '../sites/editor.ts';
import { savingDocument } from '../sites/save-document.ts';
import type { Site } from '../sites/site.ts';

/** Adds a rule, or puts it in the place of the one whose `from` is `replaces`. A refusal names the field at fault. */
export async function saveRedirect(
  site: Site,
  credit: Credit,
  given: Rule,
  replaces?: string,
): Promise<void> {
  const { data: rule, error } = ruleSchema.safeParse(given);
  if (!rule) throw fieldError(400, String(error.issues[0]?.path[0]), error.issues[0]?.message ?? '');
  await site.edit(credit, async () => {
    const byKey = await rulesByKey(site);
    const old = replaces === undefined ? undefined : byKey.get(keyOf(replaces));
    if (replaces !== undefined && !old)
      throw new AppError(409, 'Someone has changed or deleted this redirect since you opened it.');
    const other = byKey.get(keyOf(rule.from));
    if (other && other !== old)
      throw fieldError(409, 'from', `This address already redirects to ${other.to}.`);
    const rules = [...byKey.values()];
    return saving(site, old ? rules.with(rules.indexOf(old), { ...old, ...rule }) : [...rules, rule]);
  });
}

/** Adds the rules that are valid, and whose `from` has no redirect yet. */
export async function addRedirects(site: Site, credit: Credit, added: readonly Rule[]): Promise<void> {
  await site.edit(credit, async () => {
    const byKey = await rulesByKey(site);
    const pause = createTimeSlicer();
    for (const rule of added) {
      const key = keyOf(rule.from);
      if (!byKey.has(key) && ruleSchema.safeParse(rule).success) byKey.set(key, rule);
      await pause();
    }
    return saving(site, [...byKey.values()]);
  });
}

/** It is never refused, since it is the way out of a loop that a change of domains has made. */
export async function deleteRedirect(site: Site, credit: Credit, from: string): Promise<void> {
  await site.edit(credit, async () => {
    const { rules } = await site.redirects.written();
    const kept = rules.filter((rule) => rule.from !== from);
    if (kept.length === rules.length) throw new AppError(404, `There is no redirect from ${from}.`);
    return savingDocument(site, REDIRECTS_FILE, kept);
  });
}

async function rulesByKey(site: Site): Promise<Map<string, Rule>> {
  const pause = createTimeSlicer();
  const byKey = new Map<string, Rule>();
  for (const rule of (await site.redirects.written()).rules) {
    byKey.set(keyOf(rule.from), rule);
    await pause();
  }
  return byKey;
}

async function saving(site: Site, rules: readonly Rule[]): Promise<SiteEdit> {
  await refuseLoops(await compileRules(rules), await site.config()).catch((error: unknown) => {
    throw error instanceof AppError ? fieldError(400, 'to', error.message) : error;
  });
  return savingDocument(site, REDIRECTS_FILE, rules);
}

function fieldError(status: number, field: string, message: string): AppError {
  return new AppError(status, message, { list: [{ field, message: [message, 'INVALID'] }] });
}
