import { lookup as typeOfExtension } from 'mime-types';
import { SourceError } from '../data/errors.ts';
import { didYouMean } from '../data/text/suggest.ts';
import { readFrontMatter, splitFrontMatter, type Setting } from './front-matter.ts';
import type { PageContent } from './page.ts';

const SETTINGS = ['name', 'type', 'public'];
const SHORT_TYPES = new Map([['javascript', 'text/javascript']]);

/** Parses a file such as `pages/blog/post.hbs`. Settings that its front matter omits are derived from its path. */
export function parsePageFile(path: string, text: string): PageContent {
  const { frontMatter, source } = splitFrontMatter(path, text);
  const page = { ...defaultsFor(path), path, source, frontMatter };
  for (const setting of readFrontMatter(path, frontMatter)) Object.assign(page, checked(path, setting));
  return page;
}

/** Reproduces the page's file byte for byte, unless its name, type or visibility has changed since it was parsed. */
export function formatPageFile(page: PageContent): string {
  const asItWas = page.frontMatter + page.source;
  if (describes(asItWas, page)) return asItWas;
  const defaults = defaultsFor(page.path);
  const lines = (['name', 'type', 'public'] as const)
    .filter((key) => page[key] !== defaults[key])
    .map((key) => `${key}: ${JSON.stringify(page[key])}\n`);
  return `---\n${lines.join('')}---\n${page.source}`;
}

function describes(text: string, page: PageContent): boolean {
  try {
    const parsed = parsePageFile(page.path, text);
    return (['name', 'type', 'public', 'source'] as const).every((key) => parsed[key] === page[key]);
  } catch {
    return false;
  }
}

function defaultsFor(path: string): Pick<PageContent, 'name' | 'type' | 'public'> {
  const name = path.replace(/^pages\//, '').replace(/\.hbs$/, '');
  const extension = /\.[^./]+$/.exec(name)?.[0] ?? '';
  return { name, type: typeOfExtension(extension) || 'text/html', public: false };
}

function checked(path: string, { key, value, text, line }: Setting): Partial<PageContent> {
  function fail(reason: string): never {
    throw new SourceError(path, line, reason);
  }

  switch (key) {
    case 'name':
      return { name: text || fail('"name" takes text, such as about or /contacts/:id.') };
    case 'type':
      return {
        type: typeOf(text) ?? fail('"type" takes a MIME type or a short name, such as text/css or json.'),
      };
    case 'public':
      return { public: typeof value === 'boolean' ? value : fail('"public" takes true or false.') };
    default:
      return fail(`Front matter takes name, type and public, not "${key}".${didYouMean(key, SETTINGS)}`);
  }
}

/** A page is always sent as UTF-8, so a charset after its type is dropped. */
function typeOf(text: string): string | undefined {
  const type = text.replace(/;.*/s, '').trim().toLowerCase();
  if (/^[\w.+-]+\/[\w.+-]+$/.test(type)) return type;
  return SHORT_TYPES.get(type) ?? ((/^\w+$/.test(type) && typeOfExtension(type)) || undefined);
}
