// Escapes values for a CDATA section of XML, where `&` and `<` are ordinary characters and only `]]>` is not.

import { htmlEscaper, NOT_IN_XML, unescapeHtml } from '../../../helpers/kit/escapers.ts';
import type { Position } from '../../../helpers/kit/position.ts';
import { Markup, textOf } from '../../../helpers/kit/values.ts';
import { spot, type Spot } from './spot.ts';

export const CDATA_END = ']]>';

/** Whether the author's text has a tag or a character reference before its section ends. */
export function hasHtml(text: string): boolean {
  return /<[a-z/!]|&#?\w+;/i.test(text.split(CDATA_END, 1)[0] ?? '');
}

/** A feed reader shows a section that has the author's HTML as HTML, so values in it are still escaped for that. */
export function cdataSpot(followsHtml: boolean, following: string): Spot {
  return spot(followsHtml || hasHtml(following) ? 'cdataHtml' : 'cdata');
}

export function cdataEscapers(
  { kind }: Spot,
  following: string,
): Pick<Position, 'value' | 'raw' | 'markup' | 'block'> {
  // The section is closed and opened again within each `]]>`, and at the edges of a value that could complete one.
  const splits = following.startsWith(CDATA_END) ? /(?<=^\]?|\]\])(?=>)/g : /(?<=^\]?|\]\])(?=>)|(?<=\])$/g;
  const raw = (text: string): string => text.replace(NOT_IN_XML, '').replace(splits, `${CDATA_END}<![CDATA[`);
  const isHtml = (value: unknown): boolean => value instanceof Markup && value.safeIn === htmlEscaper.name;
  return {
    raw,
    markup: raw,
    block: (text) => raw(kind === 'cdata' && !text.includes('<') ? unescapeHtml(text) : text),
    value: (value, { escaper }) =>
      raw(kind === 'cdata' || isHtml(value) ? textOf(value) : escaper.escaped(value)),
  };
}
