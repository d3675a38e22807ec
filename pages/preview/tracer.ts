// Data-flow tracing for click to edit. It wraps each tag of a pass, follows values from the query results through
// helpers' arguments to the output, and marks that output. The values themselves are never wrapped or changed.

import type { HelperOptions } from 'handlebars';
import { htmlEscaper } from '../../helpers/kit/escapers.ts';
import { Output, type Call } from '../../helpers/kit/helper.ts';
import type { Position } from '../../helpers/kit/position.ts';
import type { Pass } from '../../helpers/kit/rendering.ts';
import { BlockText, fieldAt, PRINTS_AS } from '../../helpers/kit/values.ts';
import type { HelperTag } from '../compile/tags.ts';
import type { TagRunner } from '../render/pass.ts';
import { runHelper, runRead } from '../render/run-tag.ts';
import type { Marks } from './marks.ts';
import type { Origin, Origins } from './origins.ts';

interface Traced {
  value: unknown;
  origin: Origin;
}

/** A helper that is running. */
interface Frame {
  /** Its arguments that came from records. They explain a `this` that is text, and the fields of a copied record. */
  given: Traced[];
  /** It computes with its body's text, as `(include "x")` and `#markdown` do, so that text must have no marks. */
  isComputing: boolean;
  /** The origin of the first value that it was not allowed to mark. */
  printed: Origin | undefined;
}

export function createTracer(origins: Origins, marks: Marks): TagRunner {
  const frames: Frame[] = [];
  /** The arguments that have been evaluated for the next helper. */
  let evaluated: Traced[] = [];

  function findGiven(test: (given: unknown) => boolean): Traced | undefined {
    return frames.flatMap(({ given }) => given).findLast(({ value }) => test(value));
  }

  function originOf(value: unknown): Origin | undefined {
    if (typeof value === 'string' || typeof value === 'number')
      return findGiven((given) => given === value || (Array.isArray(given) && given.includes(value)))?.origin;
    // An entry of a map of settings prints as its field `value`.
    const printsAsField = typeof value === 'object' && value !== null && PRINTS_AS in value;
    return printsAsField ? origins.ofField(value, 'value') : origins.of(value);
  }

  function originOfField(holder: unknown, name: string, value: unknown): Origin | undefined {
    if (typeof value === 'object') return originOf(value);
    const holds = (object: unknown): boolean =>
      origins.of(object) !== undefined && fieldAt(object, [name]) === value;
    const original = holds(holder) ? holder : findGiven(holds)?.value;
    return original === undefined ? originOf(value) : origins.ofField(original, name);
  }

  function mark(text: string, origin: Origin | undefined, pass: Pass, position?: Position): string {
    if (!origin || position?.isScript || pass.place.escaper !== htmlEscaper) return text;
    const computing = frames.findLast(({ isComputing }) => isComputing);
    if (!computing) return marks.around(text, origin);
    computing.printed ??= origin;
    return text;
  }

  /** A layout may compute with a block, which then has to be as it is for a visitor. */
  function unmarked(value: unknown): unknown {
    return value instanceof BlockText
      ? new BlockText(marks.strip(value.text), value.safeIn ?? '', value.madeFor)
      : value;
  }

  function asArgument(value: unknown, origin: Origin | undefined): unknown {
    if (origin) evaluated.push({ value, origin });
    return unmarked(value);
  }

  function takeGiven({ args, hash }: Call): Traced[] {
    return [...args, ...Object.values(hash)].flatMap((value) => {
      const index = evaluated.findLastIndex((argument) => argument.value === value);
      if (index >= 0) return evaluated.splice(index, 1);
      const origin = originOf(value);
      return origin ? { value, origin } : [];
    });
  }

  /** Marks each turn of a block that enters a record or an item, such as a card in `#each`. */
  function markingTurns({ options, self, pass, position }: Call): HelperOptions {
    const fn: HelperOptions['fn'] = (member, frame) =>
      mark(options.fn(member, frame), member === self ? undefined : origins.of(member), pass, position);
    return { ...options, fn };
  }

  /** Returns the helper's result, and the origin of that result. */
  function callHelper({ helper }: HelperTag, call: Call): { value: unknown; origin: Origin | undefined } {
    const { name, use, args } = call;
    const isComputing = use === 'argument' || name === 'markdown';
    const frame: Frame = { given: takeGiven(call), isComputing, printed: undefined };
    const outer = evaluated;
    evaluated = [];
    frames.push(frame);
    const value = helper(use === 'block' ? { ...call, options: markingTurns(call) } : call);
    frames.pop();
    evaluated = outer;

    // A helper that renders a template has marked its parts.
    if (value instanceof Output && !isComputing) return { value, origin: undefined };
    // `lookup` and `_ "get"` end in a holder and the name of its field.
    const [holder, field] = args.slice(-2);
    const isField = typeof field === 'string' && value !== undefined && fieldAt(holder, [field]) === value;
    const ofField = isField ? origins.ofField(holder, field) : undefined;
    return { value, origin: origins.of(value) ?? ofField ?? frame.given[0]?.origin ?? frame.printed };
  }

  return {
    read(tag, holder, pass, position) {
      const valueAt = (parts: readonly string[]): unknown =>
        runRead({ ...tag, use: 'argument', parts }, holder, pass, undefined);
      const name = tag.parts.at(-1);
      const owner = tag.parts.length > 1 ? valueAt(tag.parts.slice(0, -1)) : holder;
      const value = valueAt(tag.parts);
      const origin = name === undefined ? originOf(value) : originOfField(owner, name, value);
      if (tag.use === 'argument') return asArgument(value, origin);
      return mark(runRead(tag, holder, pass, position) as string, origin, pass, position);
    },

    helper(tag, self, given, options, pass, position) {
      let origin: Origin | undefined;
      const helper = (call: Call): unknown => {
        const result = callHelper(tag, call);
        origin = result.origin;
        return result.value;
      };
      const result = runHelper({ ...tag, helper }, self, given, options, pass, position);
      return tag.use === 'argument'
        ? asArgument(result, origin)
        : mark(result as string, origin, pass, position);
    },

    page(text, self, pass) {
      // `include` copies the record that it is given, to add fields to it.
      const original = frames.at(-1)?.given.find(({ value }) => origins.of(value) && !Array.isArray(value));
      return mark(text, origins.of(self) ?? original?.origin, pass);
    },
  };
}
