// The scanners in this folder tokenize a template's text as a browser would. Their states are immutable plain data, so
// each branch of a template can continue from the same state. A state determines the `Spot` that a value is in.

export type SpotKind =
  | 'text'
  | 'comment'
  | 'cdata'
  /** A CDATA section in which the author has written HTML. */
  | 'cdataHtml'
  | 'tagName'
  | 'attributeName'
  /** Text in which only the layers around it matter, such as the value of `title`. */
  | 'plain'
  | 'url'
  /** URLs among other things: a refresh, or the values of an SVG animation. */
  | 'urlList'
  | 'scriptValue'
  | 'scriptName'
  | 'scriptString'
  | 'scriptRegex'
  | 'scriptComment'
  | 'cssValue'
  | 'cssString'
  | 'cssUrl'
  | 'unknown';

/** An encoding that the browser undoes before it reads the value. */
export type Layer = 'entities' | 'unquoted' | 'percent' | 'xmlStyle';

/** The escaping context at one place in a page, as plain data. A `Position` holds the functions built from it. */
export interface Spot {
  kind: SpotKind;
  /** The encodings to apply, innermost first. */
  layers: readonly Layer[];
  /** What may stand just before the value, in the terms of its scanner. */
  before: readonly string[];
  /** What a URL is for. */
  use?: UrlUse | undefined;
  /** The value is the first thing after the `=` of an attribute that has no quotes. */
  opensUnquoted?: boolean;
}

export type UrlUse = 'media' | 'link' | 'script';

export const UNKNOWN: Spot = { kind: 'unknown', layers: ['entities'], before: [] };

export function spot(kind: SpotKind, before = '', layers: readonly Layer[] = []): Spot {
  return { kind, layers, before: [before] };
}

/** The escaping of each kind is safe in the kinds after it too. */
const FAMILIES: readonly (readonly SpotKind[])[] = [
  ['url', 'urlList', 'tagName', 'attributeName', 'comment', 'plain', 'text'],
  ['scriptValue', 'scriptName'],
  ['scriptComment', 'scriptString'],
  ['scriptRegex'],
  ['cdataHtml', 'cdata'],
  ['cssUrl', 'cssString', 'cssValue', 'plain'],
];

const STRICTEST_USE_FIRST: readonly UrlUse[] = ['script', 'link', 'media'];

/** Merges the spots of several branches into one that is safe for all of them, or else `UNKNOWN`. */
export function commonSpot(spots: readonly Spot[]): Spot {
  const [first = UNKNOWN] = spots;
  const family = FAMILIES.find((kinds) => spots.every(({ kind }) => kinds.includes(kind)));
  const kind = family?.find((each) => spots.some((other) => other.kind === each));
  if (!kind || spots.some(({ layers }) => layers.join() !== first.layers.join())) return UNKNOWN;
  const chosen = spots.filter((other) => other.kind === kind);
  return {
    kind,
    layers: first.layers,
    before: [...new Set(chosen.flatMap(({ before }) => before))],
    use: STRICTEST_USE_FIRST.find((use) => chosen.some((other) => other.use === use)),
    opensUnquoted: spots.every(({ opensUnquoted }) => opensUnquoted),
  };
}

/** Matches a sticky or global pattern from `offset` on. */
export function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}
