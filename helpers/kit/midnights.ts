import { isUtcMidnight } from '../../data/calendar.ts';
import { placeOf, type Midnight } from '../../data/collections/dates/midnights.ts';
import { isPosition } from '../../data/query/field-path.ts';
import type { Render } from './rendering.ts';
import { fieldAt } from './values.ts';

// A page sees a day as the plain text that REST returns, so that it prints, sorts and compares as any text does. What
// each such text means is kept beside the data, by the text, and so holds for every copy of it. Where one text is both
// a day and an instant in the same page, the field that it was last read from decides.

interface Meaning {
  isDay: boolean;
  byPlace: Map<string, boolean>;
}

function meaningsIn(render: Render): Map<string, Meaning> {
  return render.once('midnights', () => new Map<string, Meaning>());
}

/** Call it for all data that is given to the page. */
export function noteMidnights(midnights: readonly Midnight[], render: Render): void {
  for (const { text, isDay, place } of midnights) {
    const meaning = meaningsIn(render).get(text) ?? { isDay, byPlace: new Map<string, boolean>() };
    meaning.isDay ||= isDay;
    meaning.byPlace.set(place, isDay);
    meaningsIn(render).set(text, meaning);
  }
}

/** A quick test, for every value that a page reads. */
export function mayHoldMidnights(value: unknown): boolean {
  return Array.isArray(value) ? typeof value[0] === 'string' : isUtcMidnight(value);
}

/** Notes that the page read `value` at this path below `holder`. */
export function noteRead(value: unknown, holder: unknown, path: readonly string[], render: Render): void {
  const meanings = meaningsIn(render);
  if (meanings.size === 0) return;
  const at = path.findLastIndex((name) => !isPosition(name));
  const place = placeOf(fieldAt(holder, path.slice(0, at)), path[at] ?? '');
  for (const text of [value].flat().filter(isUtcMidnight)) {
    const meaning = meanings.get(text);
    if (meaning) meaning.isDay = meaning.byPlace.get(place) ?? meaning.isDay;
  }
}

/** Whether a value came from a `date` field. A midnight of unknown origin is an instant. */
export function isCalendarDay(value: unknown, render: Render): value is string {
  return isUtcMidnight(value) && meaningsIn(render).get(value)?.isDay === true;
}
