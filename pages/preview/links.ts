import type { DefaultTreeAdapterMap } from 'parse5';
import { htmlEscaper } from '../../helpers/kit/escapers.ts';
import { loadParse5 } from '../../helpers/kit/libraries.ts';
import type { Sharing } from './mode.ts';

type Element = DefaultTreeAdapterMap['element'];

interface Edit {
  startOffset: number;
  endOffset: number;
  text: string;
}

/** These paths serve no pages. One that begins with two slashes would be read as another host. */
const NOT_PAGES = /^\/(\/|(rest|cloud|media|static)\/)/;

/** Returns the address that leads to `href` within the preview, or undefined if `href` leaves the site's pages. */
export function previewAddressOf(href: string, sharing: Sharing, base = sharing.url): string | undefined {
  if (!URL.canParse(href, base)) return undefined;
  const { protocol, host, pathname, search, hash } = new URL(href, base);
  const isOwn = host === new URL(sharing.url).host || sharing.domains.includes(host);
  if (!isOwn || !/^https?:$/.test(protocol) || NOT_PAGES.test(pathname)) return undefined;
  const { name, value } = sharing.parameter;
  return `${pathname}${search ? `${search}&` : '?'}${name}=${value}${hash}`;
}

/** Adds the preview's parameter to the page's links and GET forms, and leaves every other byte as it is. */
export function withPreviewLinks(html: string, sharing: Sharing): string {
  const elements = elementsOf(html);
  const baseHref =
    attributeOf(
      elements.find(({ tagName }) => tagName === 'base'),
      'href',
    ) ?? '';
  const base = URL.canParse(baseHref, sharing.url) ? new URL(baseHref, sharing.url).href : sharing.url;
  const edits = elements.flatMap((element) => editOf(element, sharing, base) ?? []);

  let result = '';
  let offset = 0;
  for (const { startOffset, endOffset, text } of edits.sort((a, b) => a.startOffset - b.startOffset)) {
    // The parser repeats a link that misnested tags have split.
    if (startOffset < offset) continue;
    result += html.slice(offset, startOffset) + text;
    offset = endOffset;
  }
  return result + html.slice(offset);
}

function editOf(element: Element, sharing: Sharing, base: string): Edit | undefined {
  const { tagName, sourceCodeLocation: location } = element;
  if (tagName === 'form') {
    const isGet = !/^(post|dialog)$/i.test(attributeOf(element, 'method') ?? '');
    const end = location?.startTag?.endOffset;
    if (!isGet || !end || !previewAddressOf(attributeOf(element, 'action') ?? '', sharing, base))
      return undefined;
    const { name, value } = sharing.parameter;
    return {
      startOffset: end,
      endOffset: end,
      text: `<input type="hidden" name="${name}" value="${value}">`,
    };
  }

  const href = attributeOf(element, 'href');
  const place = location?.attrs?.href;
  if ((tagName !== 'a' && tagName !== 'area') || !href || href.startsWith('#') || !place) return undefined;
  const address = previewAddressOf(href, sharing, base);
  // The escaper for values would also encode the equals sign.
  return address === undefined ? undefined : { ...place, text: `href="${escapeAttribute(address)}"` };
}

function escapeAttribute(text: string): string {
  return text.replace(/[&"]/g, (character) => htmlEscaper.escaped(character));
}

function elementsOf(html: string): Element[] {
  const elements: Element[] = [];
  const waiting = loadParse5().parse(html, { sourceCodeLocationInfo: true }).childNodes.toReversed();
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    if (!('tagName' in node)) continue;
    elements.push(node);
    for (const child of node.childNodes.toReversed()) waiting.push(child);
  }
  return elements;
}

function attributeOf(element: Element | undefined, name: string): string | undefined {
  return element?.attrs.find((attribute) => attribute.name === name)?.value;
}
