import type { HelperOptions } from 'handlebars';
import { limitError } from '../../data/limits.ts';
import type { Position } from './position.ts';
import type { Pass, Render } from './rendering.ts';

/** One use of a helper in a page. No argument is ever `PENDING`: the call waits for a later pass instead. */
export interface Call {
  name: string;
  args: unknown[];
  hash: Record<string, unknown>;
  /** `this` in the template. */
  self: unknown;
  use: Use;
  /** As Handlebars made them. Only a block has `fn` and `inverse`. */
  options: HelperOptions;
  pass: Pass;
  /** Absent where the page's type is not escaped by position, and for an argument. */
  position: Position | undefined;
  /** Outlives the render: the last value that this tag made, by `memoized`. */
  memo: Memo;
}

export interface Memo {
  key?: string;
  value?: unknown;
}

/** For what depends on `key` alone. */
export function memoized<T>(memo: Memo, key: string, make: () => T): T {
  if (memo.key !== key) Object.assign(memo, { value: make(), key });
  return memo.value as T;
}

/** In order: `{{x}}`, `{{{x}}}`, `{{#x}}…{{/x}}` and `(x)`. */
export type Use = 'escaped' | 'raw' | 'block' | 'argument';

/** Gives a value, which is printed as the page's type demands, or `Output`, or `PENDING`. */
export type Helper = (call: Call) => unknown;

/** What a part of a template rendered. Its values are printed already, so it joins the page as it is. */
export class Output {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** A helper that only turns its arguments into a value. */
export function inlineHelper(compute: (...args: unknown[]) => unknown): Helper {
  return ({ args }) => compute(...args);
}

/** A helper that needs a body, and gives the text that it rendered. */
export function blockHelper(render: (call: Call) => string | symbol): Helper {
  return (call) => {
    const { name, use } = call;
    if (use !== 'block') throw new Error(`${name} needs a body: write {{#${name} …}}…{{/${name}}}.`);
    const text = render(call);
    return typeof text === 'string' ? new Output(text) : text;
  };
}

/** Below this many characters or bytes, no call in linear time is slow enough to need interrupting. */
const LARGE_INPUT = 50_000;
/** Likewise for escaping, which is quicker than most. */
export const LONG_TEXT = 250_000;

/** V8 cannot be interrupted while it lists the keys of this many items, or copies them. */
const MANY_ITEMS = 50_000;

/** Refuses a list that is too long to work on. An item takes far more memory than a character does. */
export function checkItems(count: number, { config: { limits }, needThread }: Render): void {
  if (count > limits.helperItems) throw limitError(500, 'A list', 'helperItems', limits);
  if (count > MANY_ITEMS) needThread();
}

/** Runs a call that cannot look at the clock itself, and whose time grows with `size`. */
export function runSized<T>(size: number, render: Render, work: () => T): T {
  return size < LARGE_INPUT ? work() : render.withinTime(work);
}
