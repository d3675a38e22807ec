// Replaces the Liquid and Nunjucks tags of Jekyll and Eleventy, and Hugo's shortcodes, with Markdown or HTML.
import {
  codeBlock,
  element,
  embed,
  escapeHtml,
  figure,
  image,
  readArguments,
  type Warn,
} from '../bodies/markup.ts';
import type { Body } from '../content.ts';

/** A fenced block or a span of code. */
export const CODE = /^[ \t]*(?<fence>`{3,}|~{3,})[^]*?^[ \t]*\k<fence>|(?<ticks>`+)[^`\n]+\k<ticks>/;

const RAW = /\{%-?\s*raw\s*-?%\}\n?(?<raw>[^]*?)\{%-?\s*endraw\s*-?%\}/;
const COMMENT =
  /\{%-?\s*comment\s*-?%\}[^]*?\{%-?\s*endcomment\s*-?%\}|\{\{[<%]\s*comment\s*[>%]\}\}[^]*?\{\{[<%]\s*\/comment\s*[>%]\}\}|\{#\s[^]*?#\}/;
const HIGHLIGHT =
  /(?:\{%-?|\{\{[<%])\s*highlight\s+"?(?<language>[\w+#-]+)[^}]*\}\}?\n?(?<listing>[^]*?)\n?(?:\{%-?\s*end|\{\{[<%]\s*\/\s*)highlight[^}]*\}\}?/;
const TAG = /\{\{[<%](?<shortcode>[^]*?)[>%]\}\}|\{%-?(?<tag>[^]*?)-?%\}|\{\{-?(?<value>[^{}]*?)-?\}\}/;
/** The classes and ids that kramdown lets an author put on an element. */
const ATTRIBUTE_LIST = /\{: ?(?:[.#][a-z]|toc\b|[\w-]+=["'])[^{}\n]*\}/;
/** The list that kramdown replaces with a table of contents. */
const CONTENTS = /^(?:[*-]|1\.) .*\n\{: ?toc\}/;
/** A tag whose content kramdown reads as Markdown. Other parsers do so after a blank line. */
const HOLDS_MARKDOWN = /(?<opening><\w+[^<>{]*) markdown=["']?(?:1|block)["']?(?<ending>[^<>{]*>)/;
const ANY = new RegExp(
  [
    RAW,
    COMMENT,
    HIGHLIGHT,
    new RegExp(`(?<code>${CODE.source})`),
    TAG,
    CONTENTS,
    HOLDS_MARKDOWN,
    ATTRIBUTE_LIST,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gm',
);

export function expandTemplateTags({ text, format }: Body, warn: Warn): string {
  return text.replace(ANY, (whole, ...rest: unknown[]) => {
    const {
      raw,
      language,
      listing,
      code,
      shortcode,
      tag,
      value,
      opening,
      ending = '',
    } = rest.at(-1) as Partial<Record<string, string>>;
    if (raw !== undefined) return raw;
    if (opening !== undefined) return `${opening}${ending}\n\n`;
    if (code !== undefined) return unescaped(code);
    if (listing !== undefined) {
      const fence = listing.includes('```') ? '~~~~' : '```';
      return format === 'html'
        ? codeBlock(unescaped(listing), language)
        : `${fence}${language ?? ''}\n${unescaped(listing)}\n${fence}`;
    }
    if (shortcode?.startsWith('/*')) return escapeHtml(unescaped(whole));
    const call = (shortcode ?? tag)?.trim();
    const replacement = call === undefined ? value && expandValue(value.trim()) : expandCall(call, warn);
    if (replacement !== undefined) return replacement;
    if (value !== undefined) {
      warn('A template value cannot be filled in, and stays as text.', whole);
      return whole;
    }
    if (call !== undefined && !/^(\/|end)/.test(call))
      warn(`The template tag "${call.split(/\s/)[0] ?? ''}" was removed. Any text inside it stays.`, whole);
    return '';
  });
}

/** Removes what kept the generator from running the tags in a listing. */
function unescaped(code: string): string {
  return code
    .replace(/^\{%-?\s*(end)?raw\s*-?%\}\n|\{%-?\s*(end)?raw\s*-?%\}/gm, '')
    .replace(/(\{\{[<%])\/\*([^]*?)\*\/([>%]\}\})/g, '$1$2$3');
}

/** The site's own address is left out, which leaves a path. */
function expandValue(expression: string): string | undefined {
  if (/^site\.(base)?url$/.test(expression)) return '';
  return /^(["'])(.*?)\1(\s*\|\s*(relative_url|absolute_url|url|(prepend|append):\s*site\.(base)?url))*$/.exec(
    expression,
  )?.[2];
}

function expandCall(call: string, warn: Warn): string | undefined {
  const [, name, rest = ''] = /^(\S+)([^]*?)\/?$/.exec(call) ?? [];
  const { named, positional } = readArguments(rest.replace(/(?<=["']),/g, ' '));
  const first = named.id ?? named.path ?? named.src ?? named.image_path ?? positional[0] ?? '';
  switch (name?.replace(/_simple$/, '')) {
    // A link to a file is rewritten later, as all links are.
    case 'post_url':
    case 'ref':
    case 'relref':
      return first.replace(/^([^#]+?)(?:\.md|\/)?(?=#|$)/, '$1.md').replaceAll(' ', '%20');
    case 'include': {
      // Jekyll has no tags for these, so themes bring files with the same names.
      const [, part, given = ''] =
        /^\s*(?:\S*\/)?(figure|image|youtube|vimeo|video)(?:\.\w+)?(\s[^]*)/.exec(rest) ?? [];
      const tag = part === 'video' ? /^(youtube|vimeo)$/.exec(named.provider ?? '')?.[0] : part;
      return tag && given.includes('=') && !/=\s*[a-z]+\.[a-z]/.test(given)
        ? expandCall(tag + given, warn)
        : undefined;
    }
    case 'link':
      return `/${first.replace(/^\//, '')}`;
    case 'figure':
    case 'image': {
      const picture = image(first, named.alt ?? positional[1] ?? '');
      const caption = escapeHtml([named.title, named.caption, named.attr].filter(Boolean).join(' '));
      return first
        ? figure(named.link ? element('a', picture, { href: named.link }) : picture, caption)
        : undefined;
    }
    case 'youtube':
      return embed(first.includes('/') ? first : `https://youtu.be/${first}`, warn);
    case 'instagram':
      return embed(`https://www.instagram.com/p/${first}/`, warn);
    case 'vimeo':
      return embed(`https://vimeo.com/${first}`, warn);
    case 'gist':
      return embed(`https://gist.github.com/${positional.slice(0, 2).join('/')}`, warn);
    case 'tweet':
    case 'twitter':
    case 'x':
      return embed(`https://x.com/${named.user ?? 'i'}/status/${named.id ?? positional.at(-1) ?? ''}`, warn);
    default:
      return undefined;
  }
}
