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
  /** Handlebars' own options. Only a block has `fn` and `inverse`. */
  options: HelperOptions;
  pass: Pass;
  /** Absent where the page's type is not escaped by position, and for an argument. */
  position: Position | undefined;
  /** This tag's one-entry cache, which lasts across renders. See `memoized`. */
  memo: Memo;
}

export interface Memo {
  key?: string;
  value?: unknown;
}

/** Caches the last result of `make`, which must depend on `key` alone. */
export function memoized<T>(memo: Memo, key: string, make: () => T): T {
  if (memo.key !== key) Object.assign(memo, { value: make(), key });
  return memo.value as T;
}

/** In order: `{{x}}`, `{{{x}}}`, `{{#x}}…{{/x}}` and `(x)`. */
export type Use = 'escaped' | 'raw' | 'block' | 'argument';

/** Returns a value, which is then escaped for the page's type, or an `Output`, or `PENDING`. */
export type Helper = (call: Call) => unknown;

/** The rendered text of a part of a template. Its values are already escaped, so it is inserted unchanged. */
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
/** The same threshold for escaping, which is quicker than most calls. */
export const LONG_TEXT = 250_000;

/** V8 cannot be interrupted while it lists the keys of this many items, or copies them. */
const MANY_ITEMS = 50_000;

/** Enforces the limit on a list's length. An item takes far more memory than a character does. */
export function checkItems(count: number, { config: { limits }, needThread }: Render): void {
  if (count > limits.helperItems) throw limitError(500, 'A list', 'helperItems', limits);
  if (count > MANY_ITEMS) needThread();
}

/** Runs a call whose time grows with `size` and that cannot check the deadline itself. A large one is interruptible. */
export function runSized<T>(size: number, render: Render, work: () => T): T {
  return size < LARGE_INPUT ? work() : render.withinTime(work);
}
