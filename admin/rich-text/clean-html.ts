// Reduces HTML from Word, Google Docs or a web page to its structure: no fonts, colours, classes or empty paragraphs.
import { DomUtils, ElementType, parseDocument } from 'htmlparser2';
import type { HtmlNode } from './html.ts';

type HtmlElement = Extract<HtmlNode, { attribs: object }>;

interface Options {
  /** Gives the address at which to show an image whose bytes are in the HTML, or undefined to leave it out. */
  adoptImage: (dataUrl: string) => string | undefined;
  /** Is called for each picture, video or other embedded thing that is left out. */
  onLeftOut: () => void;
}

interface Place {
  /** The marks that the text here has. They are written around each run of text, and the editor joins them. */
  marks: ReadonlySet<string>;
  isInLink: boolean;
  isInHeading: boolean;
}

const INVISIBLE = /^(head|title|style|script|meta|link|xml|template|noscript|[vw]:.*)$/;
const EMBEDDED = /^(iframe|video|audio|object|embed|svg|math|canvas)$/;
const KEPT = /^(p|div|h[2-6]|[uo]l|li|blockquote|pre|code|table|thead|tbody|t[rhd]|figure|figcaption)$/;
const TEXT_BLOCK = /^(p|div|h[2-6]|blockquote)$/;
const KEPT_ATTRIBUTES = ['colspan', 'rowspan', 'start'];

/** For each mark: the tags that give it, the style property that gives or cancels it, and the values that give it. */
const MARKS: [mark: string, tags: RegExp, property: string, values: RegExp][] = [
  ['strong', /^(b|strong)$/, 'font-weight', /bold|[6-9]00/],
  ['em', /^(i|em)$/, 'font-style', /italic/],
  ['u', /^u$/, 'text-decoration', /underline/],
  ['s', /^(s|strike|del)$/, 'text-decoration', /line-through/],
  ['sup', /^sup$/, 'vertical-align', /super/],
  ['sub', /^sub$/, 'vertical-align', /sub/],
];

export function cleanHtml(html: string, { adoptImage, onLeftOut }: Options): string {
  function clean(node: HtmlNode, outer: Place): string {
    if (node.type === ElementType.Text) {
      if (!/\S/.test(node.data)) return node.data;
      return [...outer.marks].reduce((text, mark) => `<${mark}>${text}</${mark}>`, escape(node.data));
    }
    if (!('attribs' in node) || INVISIBLE.test(node.name) || isListMarker(node)) return '';
    if (node.name === 'img') return imageOf(node);
    if (node.name === 'hr') return '<hr>';
    // Google Docs writes an empty line between paragraphs as a break.
    if (node.name === 'br') return isBetweenBlocks(node) ? '' : '<br>';
    if (EMBEDDED.test(node.name)) return leaveOut();

    const name = nameOf(node);
    const content = cleanAll(node.children, placeIn(node, name, outer));
    const href = name === 'a' && linkOf(node.attribs.href);
    if (href) return `<a href="${escape(href)}"${attributesOf(node, ['data-record'])}>${content}</a>`;
    if (!KEPT.test(name)) return content;
    if (TEXT_BLOCK.test(name) && content.replaceAll('<br>', '').trim() === '') return '';
    return `<${name}${attributesOf(node, KEPT_ATTRIBUTES)}>${content}</${name}>`;
  }

  /** Word writes a list as a run of paragraphs, each with its level in a style and its bullet as text. */
  function cleanAll(nodes: HtmlNode[], place: Place): string {
    let output = '';
    const lists: string[] = [];
    function closeLists(depth: number): void {
      while (lists.length > depth) output += `</li></${lists.pop()}>`;
    }
    for (const node of nodes) {
      const item = 'attribs' in node && wordListItemOf(node);
      if (!item) {
        const cleaned = clean(node, place);
        if (/\S/.test(cleaned)) closeLists(0);
        output += cleaned;
        continue;
      }
      closeLists(item.level);
      if (lists.length === item.level && lists.at(-1) !== item.list) closeLists(item.level - 1);
      if (lists.length === item.level) output += '</li><li>';
      while (lists.length < item.level) {
        output += `<${item.list}><li>`;
        lists.push(item.list);
      }
      output += clean(node, place);
    }
    closeLists(0);
    return output;
  }

  function imageOf(image: HtmlElement): string {
    const { src = '' } = image.attribs;
    // Word names temporary files on the writer's own disk, which a browser cannot read.
    const address = src.startsWith('data:') ? adoptImage(src) : /^(https?:|\/)/.test(src) && src;
    return address ? `<img src="${escape(address)}"${attributesOf(image, ['alt'])}>` : leaveOut();
  }

  function leaveOut(): string {
    onLeftOut();
    return '';
  }

  return cleanAll(parseDocument(html).children, { marks: new Set(), isInLink: false, isInHeading: false });
}

/** The page's own title is its only `<h1>`. */
function nameOf({ name, attribs: { class: classes = '' } }: HtmlElement): string {
  if (name === 'h1' || classes === 'MsoTitle') return 'h2';
  return /^Mso(Intense)?Quote$/.test(classes) ? 'blockquote' : name;
}

function placeIn(element: HtmlElement, name: string, outer: Place): Place {
  const isInLink = outer.isInLink || (name === 'a' && element.attribs.href !== undefined);
  const isInHeading = outer.isInHeading || /^(h\d|th)$/.test(name);
  const marks = new Set(outer.marks);
  for (const [mark, tags, property, values] of MARKS) {
    const style = styleOf(element, property);
    if (style === undefined ? tags.test(name) : values.test(style)) marks.add(mark);
    else if (style !== undefined && property.startsWith('font')) marks.delete(mark);
  }
  // Links and headings look like this by themselves.
  if (isInLink) marks.delete('u');
  if (isInHeading) marks.delete('strong');
  return { marks, isInLink, isInHeading };
}

function styleOf({ attribs: { style = '' } }: HtmlElement, property: string): string | undefined {
  return new RegExp(`(?:^|;)\\s*${property}\\s*:([^;]*)`, 'i').exec(style)?.[1]?.trim();
}

function isListMarker(element: HtmlElement): boolean {
  return styleOf(element, 'mso-list') === 'Ignore';
}

function wordListItemOf(element: HtmlElement): { level: number; list: 'ul' | 'ol' } | undefined {
  const level = Number(/level([1-9])/.exec(styleOf(element, 'mso-list') ?? '')?.[1]);
  if (element.name !== 'p' || !level) return undefined;
  const marker = DomUtils.findOne(isListMarker, element.children);
  return { level, list: marker && /^\s*\(?\w+[.)]/.test(DomUtils.textContent(marker)) ? 'ol' : 'ul' };
}

function isBetweenBlocks(lineBreak: HtmlElement): boolean {
  const isBlock = (node: HtmlNode): boolean =>
    'attribs' in node && /^(p|div|h\d|[uo]l|table)$/.test(node.name);
  return (
    lineBreak.attribs.class === 'Apple-interchange-newline' || DomUtils.getSiblings(lineBreak).some(isBlock)
  );
}

/** Google wraps each link in a redirect of its own, and a link to a bookmark leads nowhere once it is pasted. */
function linkOf(href: string | undefined): string | undefined {
  const redirect = /^https:\/\/www\.google\.com\/url\?(.*)/.exec(href ?? '')?.[1];
  if (redirect !== undefined) return new URLSearchParams(redirect).get('q') ?? href;
  return href && !/^(file:|#_)/.test(href) ? href : undefined;
}

function attributesOf({ attribs }: HtmlElement, names: readonly string[]): string {
  return names
    .map((name) => (attribs[name] === undefined ? '' : ` ${name}="${escape(attribs[name])}"`))
    .join('');
}

function escape(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
