import { didYouMean } from '../data/text/suggest.ts';
import { checkItems, runSized, type Helper } from './kit/helper.ts';
import { loadLodash } from './kit/libraries.ts';
import { BYTES_PER_MEMBER, lengthOf, lodashFunctions, type LodashSpec } from './kit/lodash-functions.ts';
import { textOf } from './kit/values.ts';

/**
 * `{{_ "round" price 2}}` calls a lodash function for strings, numbers, arrays or lookups. Named arguments
 * are its options: `{{_ "truncate" body length=80}}`.
 */
export const lodash: Helper = ({ args: [chosen, ...given], hash, pass }) => {
  const name = textOf(chosen);
  const spec = lodashFunctions.get(name);
  if (!spec) throw new Error(`_ does not offer "${name}".${didYouMean(name, lodashFunctions.keys())}`);

  const withOptions = Object.keys(hash).length > 0 ? [...given, hash] : given;
  const args = spec.prepare?.(withOptions) ?? withOptions;
  const size = Math.max(0, spec.sizeOf?.(args) || 0, ...args.map(sizeOf));
  pass.render.checkSize(size);
  checkItems(Math.max(spec.itemsOf?.(args) || 0, ...args.map((arg) => itemsIn(arg, spec))), pass.render);
  const steps = Math.max(size, spec.stepsOf?.(args) ?? 0);

  const library = loadLodash() as unknown as Record<string, (...args: unknown[]) => unknown>;
  const run = (): unknown =>
    runSized(steps, pass.render, () => (spec.replacement ?? library[name])?.(...args));
  const result = spec.isRandom ? pass.draw(JSON.stringify([name, args]), run) : run();
  pass.render.checkSize(sizeOf(result));
  return result;
};

function sizeOf(value: unknown): number {
  return typeof value === 'string' ? value.length : lengthOf(value) * BYTES_PER_MEMBER;
}

/** Lodash's list functions treat a string as a list of its characters. */
function itemsIn(value: unknown, { takesText }: LodashSpec): number {
  return typeof value === 'string' && takesText ? 0 : lengthOf(value);
}
