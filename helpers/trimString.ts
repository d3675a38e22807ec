import { BadValue } from './kit/errors.ts';
import { inlineHelper } from './kit/helper.ts';
import { textOf, toFiniteNumber } from './kit/values.ts';

/** `{{trimString body 0 80 "…"}}` gives the characters from 0 up to 80, and then "…" if more would follow. */
export const trimString = inlineHelper((value, start, end, ending): string => {
  const text = textOf(value);
  const from = offsetOf(text, start) ?? 0;
  const to = offsetOf(text, end) ?? text.length;
  return text.slice(from, to) + (to < text.length ? textOf(ending) : '');
});

/** Counts code points, so that no emoji is cut in half. */
function offsetOf(text: string, position: unknown): number | undefined {
  if (position === undefined || position === null) return undefined;
  const characters = toFiniteNumber(position);
  if (characters === undefined) throw new BadValue(position, 'trimString takes a number for a position');
  let offset = 0;
  for (let count = 0; count < characters && offset < text.length; count++) {
    offset += (text.codePointAt(offset) ?? 0) > 0xffff ? 2 : 1;
  }
  return offset;
}
