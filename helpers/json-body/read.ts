import type { Escaper } from '../kit/escapers.ts';
import { checkItems, memoized, runSized, type Call } from '../kit/helper.ts';
import { slotFor } from '../kit/slots.ts';
import { JsonText, PENDING, plain, type Pending } from '../kit/values.ts';
import { parseShape, type ObjectShape } from './parse.ts';

export interface JsonBody {
  shape: ObjectShape;
  /** The values, by slot number. Only `{{{tojson x}}}` and `{{{rawjson x}}}` leave a `JsonText` here. */
  values: readonly unknown[];
}

const ITEMS_PER_VALUE = 5;

/** Renders the body of `#context` or `#auth` with a slot for each value, and parses what the author wrote. */
export function readJsonBody({ name, self, options, pass, memo }: Call): JsonBody | Pending {
  const values: unknown[] = [];
  const escaper: Escaper = {
    name: 'json body',
    escaped: (value) => slotFor(values, plain(value)),
    raw: (value) => slotFor(values, value instanceof JsonText ? value : plain(value)),
    finish: (text) => text,
  };
  const text = pass.whole(() => pass.within({ escaper }, () => options.fn(self)));
  if (text === PENDING) return text;
  const parse = (): ObjectShape => runSized(text.length, pass.render, () => parseShape(text, name));
  // A loop in the body may run over a visitor's list, and each of its values becomes several objects.
  checkItems(values.length * ITEMS_PER_VALUE, pass.render);
  return { shape: memoized(memo, text, parse), values };
}
