import { BadValue } from './kit/errors.ts';
import { Output, type Helper } from './kit/helper.ts';
import { compilePattern, runSearch } from './kit/patterns.ts';
import type { Render } from './kit/rendering.ts';
import { textOf } from './kit/values.ts';

type Test = (left: unknown, right: unknown, render: Render) => boolean;

/** Avoids JavaScript's own coercion, which calls `valueOf`: a record can have a field of that name. */
const primitive = (value: unknown): number =>
  (typeof value === 'object' && value ? textOf(value) : value) as number;

const isLooselyEqual: Test = (left, right) =>
  // eslint-disable-next-line eqeqeq -- authors ask for this very operator
  typeof left === typeof right ? left === right : primitive(left) == primitive(right);

const tests = new Map<unknown, Test>([
  ['==', isLooselyEqual],
  ['!=', (left, right, render) => !isLooselyEqual(left, right, render)],
  ['===', (left, right) => left === right],
  ['!==', (left, right) => left !== right],
  ['<', (left, right) => primitive(left) < primitive(right)],
  ['<=', (left, right) => primitive(left) <= primitive(right)],
  ['>', (left, right) => primitive(left) > primitive(right)],
  ['>=', (left, right) => primitive(left) >= primitive(right)],
  ['&&', (left, right) => Boolean(left) && Boolean(right)],
  ['||', (left, right) => Boolean(left) || Boolean(right)],
  ['%', (left, right) => primitive(left) % primitive(right) === 0],
  ['~', matches],
]);

/** `{{#ifCond stock ">" 0}}…{{else}}…{{/ifCond}}` compares as JavaScript does. With no body it gives a boolean. */
export const ifCond: Helper = ({ args, self, use, options, pass }) => {
  const [left, operator, right] = args;
  const test = tests.get(operator);
  if (!test)
    throw new BadValue(operator, `ifCond takes one of ${[...tests.keys()].join(' ')} between two values`);
  const holds = test(left, right, pass.render);
  return use === 'block' ? new Output(holds ? options.fn(self) : options.inverse(self)) : holds;
};

function matches(text: unknown, source: unknown, render: Render): boolean {
  const pattern = compilePattern(textOf(source), render);
  if (!pattern)
    throw new BadValue(source, '"~" takes a regular expression with no look-around or back-reference');
  const subject = textOf(text);
  return runSearch(pattern, subject, render, () => pattern.matcher(subject).find());
}
