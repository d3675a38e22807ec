// Rewrites another system's HTML so that it means the same without that system's scripts and filters.
import { DomUtils, parseDocument } from 'htmlparser2';
import {
  element,
  embed,
  escapeHtml,
  figure,
  image,
  link,
  player,
  startTag,
  videoFrame,
  type Warn,
} from './markup.ts';

type Node = ReturnType<typeof parseDocument>['children'][number];
type Element = Extract<Node, { attribs: unknown }>;

interface Options {
  /** As in WordPress's classic editor, a blank line ends a paragraph and a line break is a `<br>`. */
  hasImpliedParagraphs: boolean;
  warn: Warn;
}

const BLOCK =
  /^(address|article|aside|blockquote|center|d[dlt]|details|div|fieldset|figcaption|figure|footer|form|h[1-6r]|header|li|main|nav|[ou]l|p|pre|script|section|style|summary|table)$/;
const VOID = /^(area|base|br|col|embed|hr|img|input|link|meta|param|source|track|wbr)$/;
/** Text directly in these is put in paragraphs if it has a blank line. */
const HOLDS_PARAGRAPHS = /^(article|aside|blockquote|dd|details|div|li|section|td)$/;
/** White space in these is either literal or only layout. */
const NO_BREAKS = /^(audio|dl|figure|[ou]l|pre|script|select|style|svg|table|tbody|tfoot|thead|tr|video)$/;
/** Tags of HTML 4 that the sanitizer does not know, and whose meaning another tag has. */
const RENAMED = new Map(
  Object.entries({ center: 'div', tt: 'code', acronym: 'abbr', font: 'span', big: 'span' }),
);
const BLANK_LINE = /\n[ \t\u00a0]*\n\s*/;
const BARE_URL = /^https?:\/\/[^\s<>"]+$/;

export function tidyHtml(html: string, { hasImpliedParagraphs, warn }: Options): string {
  function render(node: Node, breaksLines: boolean): string {
    if (DomUtils.isText(node)) {
      const text = escapeHtml(node.data);
      return breaksLines ? text.replaceAll('\n', '<br>') : text;
    }
    if (DomUtils.isComment(node)) noteDynamicBlock(node.data, warn);
    if (!DomUtils.isTag(node)) return '';
    const replaced = replacementOf(node, warn);
    if (replaced !== undefined) return replaced;

    const name = RENAMED.get(node.name) ?? node.name;
    if (VOID.test(name)) return startTag(name, attributesOf(node));
    const breaks = breaksLines && !NO_BREAKS.test(name);
    const isDivided = node.children.some((child) => DomUtils.isText(child) && BLANK_LINE.test(child.data));
    const content =
      breaks && BLOCK.test(name)
        ? renderFlow(node.children, name === 'blockquote' || (isDivided && HOLDS_PARAGRAPHS.test(name)))
        : node.children.map((child) => render(child, breaks)).join('');
    return element(name, backdropOf(node) + content, attributesOf(node));
  }

  /** Renders blocks as they are, and each run of inline content between them as a paragraph, or as plain lines. */
  function renderFlow(nodes: Node[], inParagraphs: boolean): string {
    const blocks: string[] = [];
    let run = '';
    function endRun(): void {
      const lines = run.trim().split(/[ \t]*\n\s*/);
      const text = lines.map((line) => (inParagraphs ? withBareUrl(line) : line)).join('<br>');
      if (text !== '') blocks.push(inParagraphs ? element('p', text.replaceAll('<br><br>', '<br>')) : text);
      run = '';
    }
    for (const node of nodes) {
      if (DomUtils.isText(node)) {
        const [first = '', ...others] = inParagraphs ? node.data.split(BLANK_LINE) : [node.data];
        // An explicit `<br>` at the end of a line is that line's break.
        run += escapeHtml(run.endsWith('<br>') ? first.replace(/^[ \t]*\n/, '') : first);
        for (const paragraph of others) {
          endRun();
          run = escapeHtml(paragraph);
        }
      } else if (DomUtils.isTag(node) && BLOCK.test(node.name)) {
        endRun();
        blocks.push(render(node, true));
      } else run += render(node, true);
    }
    endRun();
    return blocks.join('\n');
  }

  /** WordPress embeds a URL that has a line to itself. */
  function withBareUrl(line: string): string {
    const url = BARE_URL.test(line) && line.replaceAll('&amp;', '&');
    return url ? (videoFrame(url) ?? link(url)) : line;
  }

  const { children } = parseDocument(html);
  if (hasImpliedParagraphs) return renderFlow(children, true);
  return children
    .map((node) => render(node, false))
    .join('')
    .replace(/>\n{2,}<(?=[a-z])/g, '>\n<')
    .trim();
}

/** A block that is only a comment was drawn by WordPress at each visit. */
function noteDynamicBlock(comment: string, warn: Warn): void {
  const [, name] = /^\s*wp:([\w/-]+)[^]*\/$/.exec(comment) ?? [];
  if (name) warn(`The block "${name}" has no content of its own, and was removed.`);
}

/** What stands in for an element that needs a script or a style sheet of the old site. */
function replacementOf(node: Element, warn: Warn): string | undefined {
  const { name, attribs } = node;
  const hasClass = (tag: Element, wanted: string): boolean =>
    tag.attribs.class?.split(/\s+/).includes(wanted) ?? false;
  const inner = (wanted: string): Element | null =>
    DomUtils.findOne((tag) => tag.name === wanted || hasClass(tag, wanted), node.children);
  const innerText = (wanted: string): string => DomUtils.textContent(inner(wanted) ?? []).trim();

  if (name === 'iframe' || name === 'embed') return attribs.src ? embed(attribs.src, warn) : undefined;
  if (attribs.class === undefined) return undefined;
  if (hasClass(node, 'wp-block-embed__wrapper') || hasClass(node, 'wp-block-embed')) {
    const [own] = node.children.filter(DomUtils.isText).filter(({ data }) => BARE_URL.test(data.trim()));
    if (!own) return undefined;
    const shown = embed(own.data.trim(), warn);
    return name === 'figure' ? figure(shown, escapeHtml(innerText('figcaption'))) : shown;
  }
  for (const tag of ['audio', 'video'] as const) {
    if (hasClass(node, `kg-${tag}-card`)) {
      const caption = innerText('figcaption') || innerText('kg-audio-title');
      return player(tag, inner(tag)?.attribs.src ?? '') + (caption && element('p', escapeHtml(caption)));
    }
  }
  for (const [card, title] of [
    ['kg-bookmark-card', 'kg-bookmark-title'],
    ['kg-file-card', 'kg-file-card-title'],
  ] as const) {
    const href = hasClass(node, card) && inner('a')?.attribs.href;
    if (href) return element('p', link(href, innerText(title) || href));
  }
  if (!hasClass(node, 'kg-signup-card')) return undefined;
  warn('A sign-up form was removed.');
  return '';
}

/** An older cover block has its picture in a style, which the sanitizer would remove. */
function backdropOf({ attribs: { class: classes = '', style = '' } }: Element): string {
  const url =
    classes.includes('wp-block-cover') && /background-image:\s*url\(["']?([^"')]+)/.exec(style)?.[1];
  return url ? image(url, '') : '';
}

/** Sets of sizes are dropped, since this site makes its own. A lazily loaded image gets its real address back. */
function attributesOf({ name, attribs }: Element): Partial<Record<string, string>> {
  const { srcset, sizes, 'data-lazy-src': lazy = attribs['data-src'], ...others } = attribs;
  const kept = Object.entries(others).filter(([key]) => !key.startsWith('data-') && key !== 'decoding');
  return { ...Object.fromEntries(kept), ...(name === 'img' && lazy && { src: lazy }) };
}
