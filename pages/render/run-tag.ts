import type { HelperOptions } from 'handlebars';
import { LONG_TEXT, Output, type Call, type Use } from '../../helpers/kit/helper.ts';
import { mayHoldMidnights, noteRead } from '../../helpers/kit/midnights.ts';
import type { Position, Printing } from '../../helpers/kit/position.ts';
import type { Pass } from '../../helpers/kit/rendering.ts';
import type { Scope } from '../../helpers/kit/scope.ts';
import { BlockText, fieldAt, Markup, PENDING, plain } from '../../helpers/kit/values.ts';
import type { HelperTag, ReadTag } from '../compile/tags.ts';
import type { PageSet } from '../page-set.ts';

/** A pass as the renderer sees it. */
export interface RunningPass extends Pass {
  readonly pages: PageSet;
  /** How many values were left out because their task was still running. */
  gaps: number;
  /** The characters of all the values printed so far. */
  printed: number;
}

export function runRead(
  { use, parts, lookupMode }: ReadTag,
  holder: unknown,
  pass: RunningPass,
  position: Position | undefined,
): unknown {
  const name = parts[0] as string;
  const isInScope = lookupMode !== 'value' && holder !== PENDING;
  let start = holder;
  if (isInScope)
    start = lookupMode === 'scope' ? pass.scope.read(holder, name) : pass.scope.readFrom(holder, name);
  const value = fieldAt(start, parts, Number(isInScope));
  if (mayHoldMidnights(value))
    noteRead(
      value,
      isInScope ? { _id: fieldAt(holder, ['_id']), [name]: start } : holder,
      parts,
      pass.render,
    );
  return deliver(value, use, pass, position);
}

export function runHelper(
  { name, helper, use, outline, memo }: HelperTag,
  self: unknown,
  given: unknown[],
  options: HelperOptions,
  pass: RunningPass,
  position: Position | undefined,
): unknown {
  const { render, scope } = pass;
  const hash = options.hash as Call['hash'];
  render.checkTime();

  let result: unknown = PENDING;
  if (!waitsForQuery(given, hash, scope)) {
    for (const key in hash) hash[key] = plain(hash[key]);
    result = helper({ name, args: given.map(plain), hash, self, use, options, pass, position, memo });
    // `lookup` and `_ "get"` end in a holder and the name of its field.
    const field = given.at(-1);
    if (typeof field === 'string' && mayHoldMidnights(result))
      noteRead(result, given.at(-2), [field], render);
  }
  // The names that this tag would define become pending too, so that no later query runs with an outdated value.
  if (result === PENDING) {
    for (const key of pass.pages.includesOf(outline).keys) scope.define(key, { value: PENDING, owner: self });
  }
  return deliver(result, use, pass, position);
}

function waitsForQuery(args: unknown[], hash: Call['hash'], scope: Scope): boolean {
  for (const value of args) if (isPending(value, scope)) return true;
  for (const key in hash) if (isPending(hash[key], scope)) return true;
  return false;
}

function isPending(value: unknown, scope: Scope): boolean {
  return value === PENDING || (value === scope.root && scope.hasPending());
}

/** Returns an argument as a value, and anything else as the escaped text to insert in the page. */
function deliver(value: unknown, use: Use, pass: RunningPass, position: Position | undefined): unknown {
  if (use === 'argument') return value instanceof Output ? value.text : value;
  if (typeof value === 'string') return deliverValue(value, use, pass, position);
  if (value === PENDING) {
    pass.gaps++;
    return '';
  }

  if (value instanceof Output) {
    pass.render.checkSize(value.text.length);
    return value.text;
  }
  if (value instanceof Markup && value.safeIn === pass.place.escaper.name) {
    const text = position ? placeMarkup(value, use, position, pass.printing) : value.text;
    pass.render.checkSize(text.length);
    return text;
  }
  return deliverValue(value, use, pass, position);
}

function deliverValue(value: unknown, use: Use, pass: RunningPass, position: Position | undefined): string {
  const { escaper } = pass.place;
  const size = sizeOf(value);
  const text =
    size < LONG_TEXT ? print(value, use, pass, position) : printLarge(value, size, use, pass, position);
  // The CSV escaper prints a short slot and inserts the value at the end, so the value's own size is counted.
  pass.render.checkSize((pass.printed += escaper.name === 'csv' ? Math.max(size, text.length) : text.length));
  return text;
}

/** Estimates a value's printed length, where that is cheap. */
function sizeOf(value: unknown): number {
  if (typeof value === 'string') return value.length;
  if (value instanceof Markup) return value.text.length;
  return Array.isArray(value) ? value.reduce((sum: number, item) => sum + 1 + sizeOf(item), 0) : 0;
}

function print(value: unknown, use: Use, pass: RunningPass, position: Position | undefined): string {
  const { escaper } = pass.place;
  if (use === 'raw') return position?.raw ? position.raw(escaper.raw(value)) : escaper.raw(value);
  return position && escaper.isMarkup ? position.value(value, pass.printing) : escaper.escaped(value);
}

function printLarge(
  value: unknown,
  size: number,
  use: Use,
  pass: RunningPass,
  position: Position | undefined,
): string {
  if (use === 'raw' || pass.place.escaper.name === 'json body') return print(value, use, pass, position);
  pass.render.checkSize(pass.printed + size);
  return pass.render.withinTime(() => print(value, use, pass, position));
}

/** A layout shows a block with triple braces, so those must not turn off the escaping of the values in the block. */
function placeMarkup(markup: Markup, use: Use, position: Position, printing: Printing): string {
  const { text } = markup;
  if (!(markup instanceof BlockText)) return use === 'raw' ? text : position.markup(text, printing);
  return markup.madeFor === undefined || markup.madeFor === position.name
    ? text
    : position.block(text, printing);
}
