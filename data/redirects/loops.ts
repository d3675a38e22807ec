// Finds redirect loops by following rules as a browser would, as if no address on the way had a page.
import { createTimeSlicer } from '../async/time-slices.ts';
import { AppError } from '../errors.ts';
import type { SiteConfig } from '../sites/config.ts';
import type { RuleSet } from './rule-set.ts';
import { fillTarget, parseSource, type Piece, type Rule } from './rule.ts';
import { decode, encodeLocation, isSameUrl, joinUrl, splitUrl, type SiteUrl } from './urls.ts';

type Site = Pick<SiteConfig, 'locales' | 'domains'>;

interface Example {
  url: SiteUrl;
  target: string;
}

/** Browsers give up after this many redirects. */
const MAX_HOPS = 20;
/** A chain that comes back to one rule more often has an address that grows without end. */
const MAX_USES = 3;
const MAX_NAMED = 50;
const LONG_PATH = 7;

/** Fails with 400, naming the chain, if the rules send any of their own addresses in a circle. */
export async function refuseLoops(rules: RuleSet, site: Site): Promise<void> {
  const pause = createTimeSlicer();
  const ending = new Set<string>();
  for (const { url, target } of examplesOf(rules.rules)) {
    const next = onSite(target, site);
    const isOwnTarget = next !== undefined && isSameUrl(url, joinUrl(next));
    const chain = isOwnTarget ? [joinUrl(url), joinUrl(url)] : loopFrom(url, rules, site, Infinity, ending);
    if (chain) {
      const named = chain.length > MAX_NAMED ? [...chain.slice(0, MAX_NAMED), '…'] : chain;
      throw new AppError(400, `These redirects would form a loop: ${named.map(decode).join(' → ')}.`);
    }
    await pause();
  }
}

/** Two patterns can overlap in addresses that `refuseLoops` does not try, and a site's domains can change after it. */
export function leadsToLoop(url: SiteUrl, rules: RuleSet, site: Site): boolean {
  return loopFrom(url, rules, site, MAX_HOPS, new Set()) !== undefined;
}

/** `ending` holds the addresses whose chains are known to end, and gains those that are found to. */
function loopFrom(
  start: SiteUrl,
  rules: RuleSet,
  site: Site,
  maxHops: number,
  ending: Set<string>,
): string[] | undefined {
  const chain = new Set<string>();
  const uses = new Map<Rule, number>();
  for (let url: SiteUrl | undefined = start; url && chain.size < maxHops;) {
    const address = joinUrl(url);
    if (ending.has(address)) break;
    if (chain.has(address)) return [...chain, address];
    chain.add(address);
    const match = rules.match(url, site);
    if (!match) break;
    const count = (uses.get(match.rule) ?? 0) + 1;
    if (count > MAX_USES) return [...chain, '…'];
    uses.set(match.rule, count);
    url = onSite(match.location, site);
  }
  for (const address of chain) ending.add(address);
  return undefined;
}

/** Undefined for a target on another site. */
function onSite(target: string, { domains }: Site): SiteUrl | undefined {
  if (target.startsWith('/')) return splitUrl(target);
  const { hostname, pathname, search } = new URL(target);
  return domains.includes(hostname) ? { path: pathname, search: search.slice(1) } : undefined;
}

/** A wildcard is tried with a long path too, since a short one may be taken by a more specific rule. */
function* examplesOf(rules: readonly Rule[]): Iterable<Example> {
  for (const rule of rules) {
    yield exampleOf(rule, ['*']);
    if (rule.from.includes('*')) yield exampleOf(rule, Array<string>(LONG_PATH).fill('*'));
  }
}

/** A URL that the rule matches, in which each parameter has its own name for a value, and the target for it. */
function exampleOf({ from, to }: Rule, rest: string[]): Example {
  const { segments, hasWildcard, query } = parseSource(from);
  const values = new Map<string, string[]>(hasWildcard ? [['*', rest]] : []);
  const spell = ({ before, parameter, after }: Piece): string => {
    if (parameter !== undefined) values.set(parameter, [`:${parameter}`]);
    return encodeURIComponent(parameter === undefined ? before : `${before}:${parameter}${after}`);
  };
  const path = `/${[...segments.map(spell), ...(hasWildcard ? rest : [])].join('/')}`;
  const search = query.map(([name, value]) => `${encodeURIComponent(name)}=${spell(value)}`).join('&');
  const slash = path !== '/' && splitUrl(from).path.endsWith('/') ? '/' : '';
  return { url: { path: path + slash, search }, target: encodeLocation(fillTarget(to, values)) };
}
