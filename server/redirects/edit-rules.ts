// Changes to redirects.json that are made on the server. Each touches only the rules that it names.
import { AppError } from '../../data/errors.ts';
import { refuseLoops } from '../../data/redirects/loops.ts';
import { compileRules } from '../../data/redirects/rule-set.ts';
import { keyOf, REDIRECTS_FILE, ruleSchema, type Rule } from '../../data/redirects/rule.ts';
import { savingDocument } from '../sites/save-document.ts';
import type { Site } from '../sites/site.ts';

/** Adds a rule, or puts it in the place of the one whose `from` is `replaces`. A refusal names the field at fault. */
export function saveRedirect(site: Site, author: string, given: Rule, replaces?: string): Promise<void> {
  const { data: rule, error } = ruleSchema.safeParse(given);
  if (!rule) throw fieldError(400, String(error.issues[0]?.path[0]), error.issues[0]?.message ?? '');
  return editRules(site, author, (rules) => {
    const old = replaces === undefined ? undefined : rules.find(({ from }) => from === replaces);
    if (replaces !== undefined && !old)
      throw new AppError(409, 'Someone has changed or deleted this redirect since you opened it.');
    const other = rules.find((each) => each !== old && keyOf(each.from) === keyOf(rule.from));
    if (other) throw fieldError(409, 'from', `This address already redirects to ${other.to}.`);
    return old ? rules.map((each) => (each === old ? { ...old, ...rule } : each)) : [...rules, rule];
  });
}

/** Adds the rules that are valid, and whose `from` has no redirect yet. */
export function addRedirects(site: Site, author: string, added: readonly Rule[]): Promise<void> {
  return editRules(site, author, (rules) => {
    const byKey = new Map(rules.map((rule) => [keyOf(rule.from), rule]));
    for (const rule of added) {
      if (ruleSchema.safeParse(rule).success && !byKey.has(keyOf(rule.from)))
        byKey.set(keyOf(rule.from), rule);
    }
    return [...byKey.values()];
  });
}

export function deleteRedirect(site: Site, author: string, from: string): Promise<void> {
  return editRules(site, author, (rules) => rules.filter((rule) => rule.from !== from));
}

async function editRules(
  site: Site,
  author: string,
  change: (rules: readonly Rule[]) => Rule[],
): Promise<void> {
  await site.edit(author, async () => {
    const rules = change((await site.redirects.written()).rules);
    await refuseLoops(await compileRules(rules), await site.config()).catch((error: unknown) => {
      throw error instanceof AppError ? fieldError(400, 'to', error.message) : error;
    });
    return savingDocument(site, REDIRECTS_FILE, rules);
  });
}

function fieldError(status: number, field: string, message: string): AppError {
  return new AppError(status, message, { list: [{ field, message: [message, 'INVALID'] }] });
}
