import type { Surface } from './messages.ts';

/** What comes before a route's own path in its URL. */
export const ROUTE_PREFIXES: Record<Surface, string> = { cloud: '/cloud/routes', root: '' };

/** Gives the decoded parameters of a path that matches. A bare `*` is `0`, and the next one `1`. */
export type PathMatcher = (path: string) => Record<string, string> | undefined;

type Step = { kind: 'text'; text: string } | Parameter;

interface Parameter {
  /** A `segment` is one or more characters up to a slash, and a `rest` is any text. */
  kind: 'segment' | 'rest';
  name: string;
  /** It follows a slash, and may be left out together with it. */
  isOptional: boolean;
  /** Text that it may not hold. In `:year-:month`, a month holds no dash. */
  separator: string;
}

const TOKEN = /\/:(\w+)\?(?=\/|$)|:([a-z_]\w*)|(\/?)\*(\w*)|[^:*/]+|./gi;

/**
 * Reads `/posts/:id`, `/posts/:id?`, `/docs/*path` and `/api/*`. A last slash makes no difference. A match takes
 * time in proportion to the path's length, which a RegExp with several wildcards would not.
 */
export function compilePattern(pattern: string): PathMatcher {
  const steps = stepsOf(pattern);
  const prefix = steps[0]?.kind === 'text' ? steps[0].text : '';

  return (given) => {
    const path = given.includes('%') ? plainText(given) : given;
    if (!path.startsWith(prefix)) return undefined;
    if (steps.length === 1 && prefix !== '') return path === prefix || path === `${prefix}/` ? {} : undefined;

    const tables = tablesOf(steps, path);
    if (tables[0]?.[0] === NO_MATCH) return undefined;
    const params: [string, string][] = [];
    let at = 0;
    for (const [index, step] of steps.entries()) {
      const end = tables[index]?.[at] ?? at;
      if (step.kind !== 'text' && (end > at || !step.isOptional)) {
        params.push([step.name, decoded(path.slice(at + Number(step.isOptional), end))]);
      }
      at = end;
    }
    return Object.fromEntries(params);
  };
}

/**
 * The pattern as OpenAPI writes paths. It has no optional parameters, so `/posts/:id?` gives both `/posts` and
 * `/posts/{id}`.
 */
export function pathTemplatesOf(pattern: string): string[] {
  const steps = stepsOf(pattern);
  const optional = steps.filter((step) => step.kind !== 'text' && step.isOptional);
  const templateWith = (count: number): string =>
    steps
      .map((step) => {
        if (step.kind === 'text') return step.text.replace(/[{}?# ]/g, encodeURIComponent);
        if (optional.indexOf(step) >= count) return '';
        return `${step.isOptional ? '/' : ''}{${step.name}}`;
      })
      .join('');
  return Array.from({ length: optional.length + 1 }, (_, count) => templateWith(count));
}

function stepsOf(pattern: string): Step[] {
  const steps: Step[] = [];
  let unnamed = 0;
  const rooted = (pattern.startsWith('/') ? pattern : `/${pattern}`).replace(/\/$/, '');
  for (const [token, optional, required, slash, rest] of rooted.matchAll(TOKEN)) {
    const name = optional ?? required ?? (rest === '' ? String(unnamed++) : rest);
    const last = steps.at(-1);
    if (name === undefined) {
      if (last?.kind === 'text') last.text += plainText(token);
      else steps.push({ kind: 'text', text: plainText(token) });
    } else {
      const between = required !== undefined && steps.length > 1 && last?.kind === 'text' ? last.text : '';
      steps.push({
        kind: rest === undefined ? 'segment' : 'rest',
        name,
        isOptional: optional !== undefined || slash === '/',
        separator: between.includes('/') ? '' : between,
      });
    }
  }
  return steps;
}

const NO_MATCH = -1;

/**
 * Dynamic programming, from the last step back. A step's table has, for each position in the path, where the step
 * ends if it begins there: as late as lets the remaining steps match.
 */
function tablesOf(steps: readonly Step[], path: string): number[][] {
  const ending = new Array<number>(path.length + 1).fill(NO_MATCH);
  ending.fill(path.length, path.endsWith('/') ? -2 : -1);
  const tables = [ending];
  for (const step of steps.toReversed()) {
    const next = tables[0] ?? ending;
    const goesOn = (at: number): boolean => (next[at] ?? NO_MATCH) !== NO_MATCH;
    tables.unshift(
      step.kind === 'text'
        ? next.map((_, at) =>
            goesOn(at + step.text.length) && path.startsWith(step.text, at)
              ? at + step.text.length
              : NO_MATCH,
          )
        : endsOf(step, path, goesOn),
    );
  }
  return tables;
}

function endsOf(
  { kind, isOptional, separator }: Parameter,
  path: string,
  goesOn: (at: number) => boolean,
): number[] {
  const ends = new Array<number>(path.length + 1);
  /** The last end that the parameter can reach from here. */
  let farthest = NO_MATCH;
  /** Where it ends if it begins one character later. */
  let fromNext = NO_MATCH;
  for (let at = path.length; at >= 0; at--) {
    const isStop =
      kind === 'segment' && (path[at] === '/' || (separator !== '' && path.startsWith(separator, at)));
    if (isStop) farthest = NO_MATCH;
    const nonEmpty = farthest;
    if (farthest === NO_MATCH && goesOn(at)) farthest = at;
    const fromHere = kind === 'segment' ? nonEmpty : farthest;

    if (!isOptional) ends[at] = fromHere;
    else if (path[at] === '/' && fromNext !== NO_MATCH) ends[at] = fromNext;
    else ends[at] = goesOn(at) ? at : NO_MATCH;
    fromNext = fromHere;
  }
  return ends;
}

/** Decodes all but the escapes of `/` and `%`, which must not be mistaken for those characters. */
function plainText(text: string): string {
  try {
    return decodeURIComponent(text.replace(/%(2f|25)/gi, '%25$1'));
  } catch {
    return text;
  }
}

/** Decodes the two escapes that `plainText` left. A parameter may end in the middle of one. */
function decoded(text: string): string {
  return text.includes('%') ? text.replace(/%2f|%25/gi, decodeURIComponent) : text;
}

export function takesMethod(routeMethod: string, method: string): boolean {
  return routeMethod === method || routeMethod === '*' || (routeMethod === 'GET' && method === 'HEAD');
}
