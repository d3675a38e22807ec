// Scans HTML, following the states of the standard's tokenizer. parse5 cannot be paused and copied at a template's
// branch, so here it only decodes character references. The tests compare this scanner with parse5.

import { loadParse5 } from '../../../helpers/kit/libraries.ts';
import { CDATA_END, cdataSpot, hasHtml } from './cdata.ts';
import { CSS_START, cssSpot, scanCss, type CssState } from './css.ts';
import { attributeHolds, DECIDING, elementHolds, RAW_TEXT, type Holds } from './elements.ts';
import { scanScript, SCRIPT_START, scriptAfterValue, scriptSpot, type ScriptState } from './script.ts';
import { matchAt, spot, UNKNOWN, type Layer, type Spot } from './spot.ts';
import { scanUrl, urlAfterValue, type UrlState } from './url.ts';

/** The state of the language within an attribute or a raw text element. */
type Inner =
  | { language: 'plain' | 'urlList' | 'unknown' }
  | { language: 'scriptUrl'; script: ScriptState }
  | HtmlState
  | ScriptState
  | CssState
  | UrlState;

export interface HtmlState {
  language: 'html';
  mode:
    | 'text'
    | 'comment'
    | 'cdata'
    | 'cdataHtml'
    | 'declaration'
    | 'tagName'
    | 'tag'
    | 'name'
    | 'afterName'
    | 'beforeValue'
    | 'value'
    | 'rawText'
    | 'lost';
  /**
   * The element's name, after a `/` in an end tag. In this field and the next two, `VALUE` stands for a printed value.
   */
  element: string;
  attribute: string;
  decided: string | undefined;
  quote: string;
  inner: Inner;
  /**
   * In SVG and in XML, `<title>` holds markup and `<script/>` is empty. In `data`, which is any other XML such as a
   * feed, no element has a meaning, and only CDATA sections are followed.
   */
  syntax: 'html' | 'svg' | 'xml' | 'data';
  /** In a script, after `<!--` and then `<script`, the first `</script>` does not end it. */
  scriptEscapes: 0 | 1 | 2;
}

/** The placeholder for a printed value. No template can contain a NUL. */
export const VALUE = '\0';

const PLAIN: Inner = { language: 'plain' };
const NO_ATTRIBUTE = { attribute: '', quote: '', inner: PLAIN };
const LOOKAHEAD = 500;

/** Text and whole tags that change no state. Most of a large page is skipped by this one pattern. */
const ORDINARY_MARKUP = new RegExp(
  `(?:[^<]+|</?(?!${[...RAW_TEXT, 'svg', 'math'].join('|')})[a-z][\\w-]*(?:[ \\n]+[\\w:-]+(?:="[^"]*")?){0,50} ?/?>){1,500}`,
  'iy',
);

const HTML_OPENERS = /<(?:!--(?:-?>)?|\/?(?=[a-z]|$)|[!?/])/gi;

/** What ends plain text, in each syntax. */
const OPENERS: Record<HtmlState['syntax'], RegExp> = {
  html: HTML_OPENERS,
  svg: HTML_OPENERS,
  xml: new RegExp(`<!\\[CDATA\\[|${HTML_OPENERS.source}`, 'gi'),
  data: /<!\[CDATA\[|<!--/g,
};

export function startOf(syntax: HtmlState['syntax']): HtmlState {
  return {
    language: 'html',
    mode: 'text',
    element: '',
    decided: undefined,
    ...NO_ATTRIBUTE,
    syntax,
    scriptEscapes: 0,
  };
}

/** The state once a template has more paths than the analysis follows. */
export const LOST: HtmlState = { ...startOf('html'), mode: 'lost' };

/** Scans from `offset`, updates the state, and returns the offset that it reached. */
type Step = (state: HtmlState, text: string, offset: number, following: string) => number;

/** `following` is the author's text after this, as far as it can be known. */
export function scanHtml(from: HtmlState, text: string, following = ''): HtmlState {
  const state = { ...from };
  for (let offset = 0; offset < text.length;) offset = STEPS[state.mode](state, text, offset, following);
  return state;
}

function skipTo(end: RegExp): Step {
  return (state, text, offset) => {
    const found = matchAt(end, text, offset);
    if (found) state.mode = 'text';
    return found ? found.index + found[0].length : text.length;
  };
}

const STEPS: Record<HtmlState['mode'], Step> = {
  lost: (_state, text) => text.length,
  comment: skipTo(/--!?>/g),
  declaration: skipTo(/>/g),
  cdataHtml: skipTo(/\]\]>/g),

  cdata(state, text, offset) {
    const end = text.indexOf(CDATA_END, offset);
    if (end >= 0) state.mode = 'text';
    else if (hasHtml(text.slice(offset))) state.mode = 'cdataHtml';
    return end < 0 ? text.length : end + CDATA_END.length;
  },

  text(state, text, offset) {
    const skipped = matchAt(ORDINARY_MARKUP, text, offset)?.[0].length;
    if (skipped) return offset + skipped;
    const found = matchAt(OPENERS[state.syntax], text, offset);
    if (!found) return text.length;
    const [opener] = found;
    const end = found.index + opener.length;
    if (opener === '<![CDATA[') state.mode = 'cdata';
    else if (opener.startsWith('<!--')) state.mode = opener.endsWith('>') ? 'text' : 'comment';
    else if (opener === '<' || (opener === '</' && /^[a-z]?$/i.test(text.charAt(end)))) {
      Object.assign(state, { mode: 'tagName', element: opener.slice(1) });
    } else state.mode = 'declaration';
    return end;
  },

  tagName(state, text, offset) {
    if (state.element === '' && !/[a-z/]/i.test(text.charAt(offset))) {
      state.mode = 'text';
      return offset;
    }
    const name = matchAt(state.element ? /[^\t\n\f\r />]*/y : /\/?[^\t\n\f\r />]*/y, text, offset)?.[0] ?? '';
    state.element += name.toLowerCase();
    if (offset + name.length < text.length) state.mode = 'tag';
    return offset + name.length;
  },

  tag(state, text, offset) {
    const gap = matchAt(/[\t\n\f\r /]*/y, text, offset)?.[0] ?? '';
    const next = text.charAt(offset + gap.length);
    if (next === '>') endTag(state, gap.endsWith('/'));
    else if (next) Object.assign(state, { mode: 'name', attribute: next.toLowerCase() });
    return offset + gap.length + 1;
  },

  name(state, text, offset) {
    const name = matchAt(/[^\t\n\f\r />=]*/y, text, offset)?.[0] ?? '';
    state.attribute += name.toLowerCase();
    if (offset + name.length < text.length) state.mode = 'afterName';
    return offset + name.length;
  },

  afterName(state, text, offset) {
    const next = matchAt(/[^\t\n\f\r ]/g, text, offset);
    if (!next) return text.length;
    if (next[0] === '=') {
      state.mode = 'beforeValue';
      return next.index + 1;
    }
    endAttribute(state);
    return next.index;
  },

  beforeValue(state, text, offset, following) {
    const next = matchAt(/[^\t\n\f\r ]/g, text, offset);
    if (!next) return text.length;
    const quote = next[0] === '"' || next[0] === "'" ? next[0] : '';
    beginValue(state, quote, text.slice(next.index, next.index + LOOKAHEAD) + following);
    return next.index + quote.length;
  },

  value(state, text, offset) {
    const found = state.quote
      ? text.indexOf(state.quote, offset)
      : matchAt(/[\t\n\f\r >]/g, text, offset)?.index;
    const isEnded = found !== undefined && found >= 0;
    const part = text.slice(offset, isEnded ? found : undefined);
    if (isDeciding(state)) state.decided = (state.decided ?? '') + part.toLowerCase();
    if (!isEnded) {
      if (state.inner.language !== 'plain') state.inner = scanInner(state.inner, decodeReferences(part));
      return text.length;
    }
    const end = found + state.quote.length;
    endAttribute(state);
    return end;
  },

  rawText(state, text, offset) {
    const end = endOfRawText(state, text, offset);
    if (end === undefined) {
      state.inner = scanInner(state.inner, text.slice(offset));
      return text.length;
    }
    Object.assign(state, startOf(state.syntax));
    return end;
  },
};

const isDeciding = ({ element, attribute }: HtmlState): boolean => DECIDING[element] === attribute;

function beginValue(state: HtmlState, quote: string, rest: string): void {
  const holds = attributeHolds(state.element, state.attribute, state.decided, rest);
  Object.assign(state, { mode: 'value', quote, inner: innerFor(holds) });
}

function endAttribute(state: HtmlState): void {
  if (isDeciding(state)) state.decided ??= '';
  Object.assign(state, NO_ATTRIBUTE, { mode: 'tag' });
}

function endTag(state: HtmlState, isSelfClosing: boolean): void {
  const { element, decided, syntax } = state;
  Object.assign(state, startOf(syntax));
  if (syntax !== 'xml' && /^\/?(svg|math)$/.test(element) && !isSelfClosing) {
    state.syntax = element.startsWith('/') ? 'html' : 'svg';
  }
  const isRaw =
    syntax === 'html' ? RAW_TEXT.includes(element) : /^(script|style)$/.test(element) && !isSelfClosing;
  if (isRaw)
    Object.assign(state, { mode: 'rawText', element, inner: innerFor(elementHolds(element, decided)) });
}

function endOfRawText(state: HtmlState, text: string, offset: number): number | undefined {
  const marks = new RegExp(`<!(?=--)|-->|</?${state.element}(?=[\\t\\n\\f\\r />])`, 'gi');
  marks.lastIndex = offset;
  for (const { 0: mark, index } of text.matchAll(marks)) {
    if (mark.startsWith('</') && state.scriptEscapes < 2) return index;
    if (state.element !== 'script') continue;
    if (mark === '-->') state.scriptEscapes = 0;
    else if (mark === '<!') state.scriptEscapes ||= 1;
    else if (state.scriptEscapes > 0) state.scriptEscapes = mark.startsWith('</') ? 1 : 2;
  }
  return undefined;
}

function innerFor(holds: Holds): Inner {
  if (typeof holds === 'object') return { language: 'url', use: holds.url, lead: '' };
  if (holds === 'script') return SCRIPT_START;
  if (holds === 'css') return CSS_START;
  if (holds === 'html') return startOf('html');
  return { language: holds };
}

function scanInner(inner: Inner, text: string): Inner {
  switch (inner.language) {
    case 'html':
      return scanHtml(inner, text);
    case 'script':
      return scanScript(inner, text);
    case 'css':
      return scanCss(inner, text);
    case 'scriptUrl': {
      const code = text.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
        String.fromCharCode(parseInt(hex, 16)),
      );
      return { ...inner, script: scanScript(inner.script, code) };
    }
    case 'url': {
      const next = scanUrl(inner, text);
      return 'code' in next ? scanInner({ language: 'scriptUrl', script: SCRIPT_START }, next.code) : next;
    }
    default:
      return inner;
  }
}

export function decodeReferences(text: string): string {
  if (!/&(#|\w+;|(amp|quot|lt|gt)\b)/i.test(text)) return text;
  const [element] = loadParse5().parseFragment(`<a b="${text.replaceAll('"', '&quot;')}">`).childNodes;
  return element && 'attrs' in element ? (element.attrs[0]?.value ?? '') : '';
}

/** A value directly after `=` begins an attribute value with no quotes. */
function entered(from: HtmlState, following: string): HtmlState {
  if (from.mode !== 'beforeValue') return from;
  const state = { ...from };
  beginValue(state, '', following);
  return state;
}

/** Returns the spot of a value that is printed in this state, before the template's text `following`. */
export function spotIn(from: HtmlState, following: string): Spot {
  const state = entered(from, following);
  const inMarkup = (kind: Spot['kind'], before = ''): Spot => spot(kind, before, ['entities']);
  switch (state.mode) {
    case 'lost':
      return UNKNOWN;
    case 'text':
    case 'declaration':
      return inMarkup('text');
    case 'comment':
      return inMarkup('comment');
    case 'cdata':
    case 'cdataHtml':
      return cdataSpot(state.mode === 'cdataHtml', following);
    case 'tagName':
      return inMarkup('tagName', state.element);
    case 'rawText': {
      const inner = innerSpot(state.inner, following);
      if (inner.kind === 'plain') return inMarkup('text');
      return state.element === 'style' && state.syntax !== 'html'
        ? { ...inner, layers: ['xmlStyle'] }
        : inner;
    }
    case 'value': {
      const inner = innerSpot(state.inner, following);
      const layer: Layer = state.quote ? 'entities' : 'unquoted';
      const before = inner.kind === 'plain' ? [state.quote] : inner.before;
      return { ...inner, before, layers: [...inner.layers, layer], opensUnquoted: state !== from };
    }
    default:
      return inMarkup('attributeName', state.mode === 'name' ? state.attribute : '');
  }
}

function innerSpot(inner: Inner, following: string): Spot {
  switch (inner.language) {
    case 'html':
      return spotIn(inner, following);
    case 'script':
      return scriptSpot(inner, following);
    case 'scriptUrl':
      return { ...scriptSpot(inner.script, following), layers: ['percent'] };
    case 'css':
      return cssSpot(inner);
    case 'url':
      return { ...spot('url', inner.lead), use: inner.use };
    default:
      return spot(inner.language);
  }
}

/** The state after a value, which its escaping keeps from ending the construct that it stands in. */
export function afterValue(from: HtmlState, following: string): HtmlState {
  const state = entered(from, following);
  const withValue = (text = ''): string => (text.endsWith(VALUE) ? text : text + VALUE);
  switch (state.mode) {
    case 'tagName':
      return { ...state, element: withValue(state.element) };
    case 'name':
      return { ...state, attribute: withValue(state.attribute) };
    case 'tag':
    case 'afterName':
      return { ...state, mode: 'name', attribute: VALUE };
    case 'value':
    case 'rawText': {
      const decided = isDeciding(state) ? withValue(state.decided) : state.decided;
      return { ...state, decided, inner: innerAfterValue(state.inner, following) };
    }
    default:
      return state;
  }
}

function innerAfterValue(inner: Inner, following: string): Inner {
  switch (inner.language) {
    case 'html':
      return afterValue(inner, following);
    case 'script':
      return scriptAfterValue(inner, following);
    case 'scriptUrl':
      return { ...inner, script: scriptAfterValue(inner.script, following) };
    case 'url':
      return urlAfterValue(inner);
    default:
      return inner;
  }
}
