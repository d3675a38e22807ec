// The kind of content that each element and attribute holds, according to HTML and SVG.

import { isJson } from '../../../helpers/kit/escapers.ts';
import type { UrlUse } from './spot.ts';

export type Holds = 'plain' | 'script' | 'css' | 'html' | 'urlList' | 'unknown' | { url: UrlUse };

/** Elements whose content is not markup: it ends only at their end tag. */
export const RAW_TEXT = ['script', 'style', 'textarea', 'title', 'iframe', 'xmp', 'noembed', 'noframes'];

/** Elements that run or load code, or change how the text after them is read. */
export const ACTIVE_ELEMENTS = [
  ...RAW_TEXT,
  'animate',
  'base',
  'embed',
  'frame',
  'math',
  'meta',
  'object',
  'plaintext',
  'set',
  'svg',
];

/** The attributes whose values decide what the rest of their element holds. */
export const DECIDING: Readonly<Record<string, string>> = {
  script: 'type',
  meta: 'http-equiv',
  iframe: 'sandbox',
};

const URL_ATTRIBUTES = [
  'action',
  'background',
  'cite',
  'codebase',
  'formaction',
  'href',
  'longdesc',
  'manifest',
  'poster',
  'src',
];
/** Words that custom elements use as names, and that only look like event handlers. */
const NOT_HANDLERS = ['onboarding', 'once', 'one', 'online', 'only'];
const MEDIA_ELEMENTS = ['audio', 'feimage', 'image', 'img', 'input', 'link', 'source', 'track', 'video'];
const SCRIPT_TYPES =
  /^(|module|importmap|speculationrules|text\/partytown|(text|application)\/(x-)?(java|ecma|j|live)script[\d.]*)$/;

/** `decided` is the value of the element's deciding attribute, if that was seen. `rest` is the text to come. */
export function attributeHolds(
  element: string,
  attribute: string,
  decided: string | undefined,
  rest: string,
): Holds {
  const name = attribute.replace(/^xlink:/, '');
  if (/^on[a-z]+$/.test(name) && !NOT_HANDLERS.includes(name)) return 'script';
  if (name === 'style') return 'css';
  if (URL_ATTRIBUTES.includes(name) || (name === 'data' && element === 'object')) {
    if (element === 'script' || element === 'base') return { url: 'script' };
    const isMedia = name === 'background' || (MEDIA_ELEMENTS.includes(element) && name !== 'formaction');
    return { url: isMedia ? 'media' : 'link' };
  }
  if (name === 'srcdoc') {
    const sandbox = decided ?? /^[^>]*?["']\s+sandbox\b([^>]*)>/i.exec(rest)?.[1];
    return sandbox === undefined || /allow-scripts|\0/i.test(sandbox) ? 'html' : 'plain';
  }
  if (element === 'meta' && name === 'content') {
    return decided === 'refresh' || /^[^>]*http-equiv\s*=\s*["']?refresh/i.test(rest) ? 'urlList' : 'plain';
  }
  const isAnimated = /^(animate|set)$/.test(element) && /^(by|from|to|values)$/.test(name);
  return isAnimated ? 'urlList' : 'plain';
}

/** Whether an attribute of this name could hold more than plain text, on some element. */
export function isActiveAttribute(name: string): boolean {
  return ['object', 'set'].some((element) => attributeHolds(element, name, undefined, '') !== 'plain');
}

export function elementHolds(element: string, decided = ''): Holds {
  if (element === 'style') return 'css';
  if (element !== 'script') return 'plain';
  const type = decided.replace(/;.*/s, '').trim();
  // A type that a value gives may be JavaScript.
  if (SCRIPT_TYPES.test(type) || isJson(type) || type.includes('\0')) return 'script';
  // These are compiled in the browser and run, but are not read as JavaScript is.
  return /babel|jsx|(type|coffee)script/.test(type) ? 'unknown' : 'plain';
}
