// Contextual auto-escaping, as in Go's html/template. A template is analysed once for each position that it is
// included at, and a render only looks up the result.

import { SourceError } from '../../../data/errors.ts';
import { isJavaScript, isJson, isXml } from '../../../helpers/kit/escapers.ts';
import type { Position, Positions } from '../../../helpers/kit/position.ts';
import type { PageSet } from '../../page-set.ts';
import type { Page } from '../../page.ts';
import type { TemplateCache } from '../template.ts';
import { startOf } from './html.ts';
import { escapersFor, riskAt } from './spot-escapers.ts';
import { nameOf, spotOf, walk, type Start, type Visit, type Walked } from './walk.ts';

interface EscapingWarning {
  /** The line in the page's source, not counting front matter. */
  line: number;
  message: string;
}

export interface SitePositions {
  /** The positions in a page that is rendered by itself. Undefined if its type has no contextual escaping. */
  of(page: Page): Positions | undefined;
  warningsIn(page: Page): EscapingWarning[];
}

export type PositionCache = (pages: PageSet) => SitePositions;

/** A page's positions depend on its layout and on what it includes, so they last as long as the set of pages. */
export function createPositionCache(templateOf: TemplateCache): PositionCache {
  const sites = new WeakMap<PageSet, SitePositions>();
  return (pages) => {
    const known = sites.get(pages);
    if (known) return known;
    const site = analyseSite(pages, templateOf);
    sites.set(pages, site);
    return site;
  };
}

const SYNTAXES: Readonly<Record<string, 'html' | 'xml'>> = {
  'text/html': 'html',
  'application/xhtml+xml': 'xml',
  'image/svg+xml': 'xml',
};

/** The analysis follows includes and layouts to this depth. */
const MAX_DEPTH = 40;

const UNKNOWN_POSITION =
  'stands where its position cannot be worked out, so it gets only HTML escaping, which is not enough in a script or a URL. Close each tag, quote and script in the branch or loop that opens it, or pass the value in a data- attribute.';

export function analyseSite(pages: PageSet, templateOf: TemplateCache): SitePositions {
  const walks = new Map<Page, Map<string, Walked>>();
  const tables = new Map<Walked, Positions>();
  const ownTables = new Map<Page, Positions | undefined>();
  const open: Page[] = [];

  function walked(page: Page, start: Start): Walked {
    const key = JSON.stringify([
      start.states,
      start.filling instanceof Map ? [...start.filling] : start.filling,
    ]);
    const byStart = walks.get(page) ?? new Map<string, Walked>();
    walks.set(page, byStart);
    const known = byStart.get(key);
    if (known) return known;
    open.push(page);
    try {
      const result = walk(templateOf(page).flow, start, walkOther);
      byStart.set(key, result);
      return result;
    } finally {
      open.pop();
    }
  }

  function walkOther(name: string, start: Start): Walked | undefined {
    const page = pages.find(name);
    if (!page || pages.roleOf(page) !== 'template' || open.includes(page) || open.length > MAX_DEPTH)
      return undefined;
    // Outside a script, such a page keeps the escaping of its own type.
    if ((isJavaScript(page.type) || isJson(page.type)) && !isScript(start)) return undefined;
    try {
      return walked(page, start);
    } catch (error) {
      // The render reports this error if it reaches the page.
      if (error instanceof SourceError) return undefined;
      throw error;
    }
  }

  function positionsOf(page: Page, start: Start): Positions {
    const result = walked(page, start);
    const known = tables.get(result);
    if (known) return known;
    const table = templateOf(page).tags.map((_tag, index) => {
      const visit = result.visits.get(index);
      return visit && positionAt(visit);
    });
    tables.set(result, table);
    return table;
  }

  function positionAt(visit: Visit): Position {
    const { states, step, madeFor } = visit;
    const spot = spotOf(states, step.following);
    let inner: Map<object, Positions> | undefined;
    return {
      name: nameOf(spotOf(states)),
      isScript: isScript(visit),
      madeFor,
      ...escapersFor(spot, step.following),
      positionsIn(page) {
        const known = inner?.get(page);
        if (known) return known;
        const table = positionsOf(page as Page, visit);
        (inner ??= new Map()).set(page, table);
        return table;
      },
    };
  }

  function warningsOf({ visits, warnings }: Walked, depth: number): EscapingWarning[] {
    const found = warnings.map(({ step, problem }) => ({
      line: step.line,
      message: `${step.label} ${problem}`,
    }));
    for (const visit of visits.values()) {
      const { step, states } = visit;
      if (step.kind === 'value' && !step.isRaw) {
        const spot = spotOf(states, step.following);
        const risk = step.isTrusted ? undefined : riskAt(spot, step.following);
        const problem = spot.kind === 'unknown' ? UNKNOWN_POSITION : risk;
        if (problem) found.push({ line: step.line, message: `${step.label} ${problem}` });
      }
      // A page that is included in text reports its own warnings. In any other position, this tag causes them.
      const isElsewhere = states.some(({ mode }) => mode !== 'text');
      if (
        step.kind === 'include' &&
        step.page !== undefined &&
        isElsewhere &&
        depth < MAX_INCLUDED_WARNINGS
      ) {
        const other = walkOther(step.page, visit);
        const [first] = other ? warningsOf(other, depth + 1) : [];
        if (first)
          found.push({ line: step.line, message: `In "${step.page}", as included here, ${first.message}` });
      }
    }
    return found;
  }

  return {
    of(page) {
      if (!ownTables.has(page)) {
        const start = startFor(page);
        ownTables.set(page, start && positionsOf(page, start));
      }
      return ownTables.get(page);
    },
    warningsIn(page) {
      const start = startFor(page);
      const all = start ? warningsOf(walked(page, start), 0) : [];
      const distinct = new Map(all.map((warning) => [`${warning.line} ${warning.message}`, warning]));
      return [...distinct.values()].sort((a, b) => a.line - b.line);
    },
  };
}

/** How many includes deep a page's warnings look. */
const MAX_INCLUDED_WARNINGS = 3;

function startFor({ type }: Page): Start | undefined {
  const syntax = Object.hasOwn(SYNTAXES, type) ? SYNTAXES[type] : undefined;
  if (!syntax && !isXml(type)) return undefined;
  return { states: [startOf(syntax ?? 'data')], filling: undefined };
}

function isScript({ states }: Start): boolean {
  return spotOf(states).kind.startsWith('script');
}
