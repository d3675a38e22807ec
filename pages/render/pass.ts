import type { HelperOptions } from 'handlebars';
import { AppError } from '../../data/errors.ts';
import { limitError } from '../../data/limits.ts';
import { escaperFor, isXml } from '../../helpers/kit/escapers.ts';
import { runSized } from '../../helpers/kit/helper.ts';
import type { Positions } from '../../helpers/kit/position.ts';
import type { Place, Render } from '../../helpers/kit/rendering.ts';
import { PENDING } from '../../helpers/kit/values.ts';
import type { SitePositions } from '../compile/escaping/site-analysis.ts';
import type { Tag } from '../compile/tags.ts';
import type { TemplateCache } from '../compile/template.ts';
import { scriptNamed, templateNamed } from '../page-lookup.ts';
import type { PageSet } from '../page-set.ts';
import type { Page } from '../page.ts';
import { wellFormedXml } from '../well-formed-xml.ts';
import { locate } from './locate.ts';
import { runHelper, runRead, type RunningPass } from './run-tag.ts';
import type { Cursor } from './tracking.ts';
import { scopeWithVariables } from './variables.ts';

export interface PassParts {
  page: Page;
  pages: PageSet;
  render: Render;
  cursor: Cursor;
  variables: Record<string, unknown>;
  templateOf: TemplateCache;
  positions: SitePositions;
}

/** How a pass runs its tags. A preview replaces it, to trace where the output comes from. */
export interface TagRunner {
  read: typeof runRead;
  helper: typeof runHelper;
  /** Receives the text that each page has rendered for `self`. */
  page?: (text: string, self: unknown, pass: RunningPass) => string;
}

const UNTRACED: TagRunner = { read: runRead, helper: runHelper };

/** One synchronous run through a page and all that it includes. `run` is called once. */
export function createPass(parts: PassParts, tags = UNTRACED): { pass: RunningPass; run: () => string } {
  const { page: top, pages, render, cursor } = parts;
  const stack: Page[] = [];
  const draws = new Map<string, number>();

  function runPage(page: Page, self: unknown, data: unknown, positions: Positions | undefined): string {
    if (stack.push(page) > render.config.limits.includeDepth + 1) throw tooDeep(stack, pass);
    const template = parts.templateOf(page);
    const including = pass.pageName;
    pass.pageName = page.name;

    const text = template.run(self, data, function runTag(index, ...args) {
      const tag = template.tags[index as number] as Tag;
      const position = positions?.[index as number];
      const { page: outerPage, tag: outerTag } = cursor;
      cursor.page = page;
      cursor.tag = tag;
      try {
        if (tag.kind === 'read') return tags.read(tag, args[0], pass, position);
        const options = args.pop() as HelperOptions;
        return tags.helper(tag, this, args, options, pass, position);
      } catch (error) {
        throw tag.kind === 'read' ? error : locate(error, page, tag.line, render.request);
      } finally {
        cursor.page = outerPage;
        cursor.tag = outerTag;
      }
    });
    stack.pop();
    pass.pageName = including;
    return tags.page ? tags.page(text, self, pass) : text;
  }

  const runAlone = (page: Page, self: unknown, data: unknown): string =>
    runPage(page, self, data, parts.positions.of(page));

  const escaper = escaperFor(top.type);
  const pass: RunningPass & { place: Place; pageName: string } = {
    render,
    pages,
    scope: scopeWithVariables(render, parts.variables),
    place: { escaper, blocks: new Map(), isLayout: false, filling: undefined },
    printing: { escaper, urlStart: '', isFromRequest: render.isFromRequest },
    pageName: top.name,
    replies: new Map(),
    logLines: [],
    isNotFound: false,
    gaps: 0,
    printed: 0,
    // An error ends the whole pass, so this state need not be restored after one.
    within(change, renderPart) {
      const outer = pass.place;
      pass.place = { ...outer, ...change };
      pass.printing.escaper = pass.place.escaper;
      const result = renderPart();
      pass.place = outer;
      pass.printing.escaper = outer.escaper;
      return result;
    },
    whole(renderPart) {
      const { gaps } = pass;
      const text = renderPart();
      return pass.gaps === gaps ? text : PENDING;
    },
    draw(key, make) {
      const turn = (draws.get(key) ?? 0) + 1;
      draws.set(key, turn);
      render.reads.volatile('uses a random value');
      return render.once(`draw ${turn} ${key}`, make);
    },
    hasPage: (name) => pages.find(name) !== undefined,
    template(name) {
      const page = templateNamed(name, pages);
      return {
        type: page.type,
        run: (self, data, at) => runPage(page, self, data, at?.positionsIn(page)),
        runAlone: (self, data) => runAlone(page, self, data),
      };
    },
    script: (name) => scriptNamed(name, pages),
  };

  function run(): string {
    const text = runAlone(top, pass.scope.root, undefined);
    if (isXml(top.type)) return wellFormedXml(text, top.type, render);
    return escaper.name === 'csv' ? runSized(pass.printed, render, () => escaper.finish(text)) : text;
  }

  return { pass, run };
}

/** A page may include itself, as a nested menu does, so endless recursion can be detected only by its depth. */
function tooDeep(stack: readonly Page[], { render, scope }: RunningPass): AppError {
  const error = limitError(500, 'The page', 'includeDepth', render.config.limits);
  const start = stack.lastIndexOf(stack.at(-1) as Page, -2);
  if (start < 0) return error;
  const cycle = stack.slice(start).map(({ name }) => name);
  const message = `${error.message} It has a cycle: ${cycle.join(' → ')}.`;
  return new AppError(500, message, { name: error.name, detail: message + scope.explainRecursion() });
}
