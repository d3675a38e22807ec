import { runInThisContext } from 'node:vm';
import Handlebars from 'handlebars';
import { messageOf, SourceError } from '../../data/errors.ts';
import { ErrorOnLine } from '../../helpers/kit/errors.ts';
import { firstLineOf, type Outline, type PageContent } from '../page.ts';
import { flowOf, type TemplateFlow } from './escaping/flow.ts';
import { parseTemplate } from './parse.ts';
import { rewrite } from './rewrite.ts';
import { TAG_HELPER, type Tag } from './tags.ts';

interface Template {
  readonly tags: readonly Tag[];
  readonly outline: Outline;
  readonly flow: TemplateFlow;
  /** `runTag` receives an index into `tags`, the tag's arguments, and Handlebars' options. */
  run(self: unknown, data: unknown, runTag: (this: unknown, ...args: unknown[]) => unknown): string;
}

/** A runtime without built-in helpers. Pages call only ours, and Handlebars would wrap each built-in on every run. */
const runtime = Object.assign(Handlebars.create(), { helpers: {} });

export type TemplateCache = (page: PageContent) => Template;

/** Compiles each revision once. The template is garbage-collected with its revision. */
export function createTemplateCache(compilePage = compileTemplate): TemplateCache {
  const templates = new WeakMap<PageContent, Template>();
  return (page) => {
    const template = templates.get(page) ?? compilePage(page);
    templates.set(page, template);
    return template;
  };
}

/** Fails with a `SourceError`. */
export function compileTemplate(page: PageContent): Template {
  try {
    return compile(page.source);
  } catch (error) {
    const line = error instanceof ErrorOnLine ? error.line : (error as { lineNumber?: number }).lineNumber;
    throw new SourceError(page.path, line && lineInFile(page, line), messageOf(error));
  }
}

export function lineInFile(page: PageContent, lineInSource: number): number {
  return firstLineOf(page) + lineInSource - 1;
}

function compile(source: string): Template {
  const parsed = parseTemplate(source);
  const { program, tags, tagOf, outline } = rewrite(parsed);
  const options = { ignoreStandalone: true, knownHelpers: { [TAG_HELPER]: true }, knownHelpersOnly: true };
  const code = Handlebars.precompile(program, options) as string;
  const specification = runInThisContext(`(${code})`) as TemplateSpecification;

  // An instance holds its inline partials while it runs, so a page that includes itself needs another.
  const idle: Handlebars.TemplateDelegate[] = [];
  return {
    tags,
    outline,
    flow: flowOf(parsed, tagOf),
    run(self, data, runTag) {
      const instance = idle.pop() ?? runtime.template(specification);
      try {
        return instance(self, { data, helpers: { [TAG_HELPER]: runTag } });
      } finally {
        idle.push(instance);
      }
    },
  };
}
