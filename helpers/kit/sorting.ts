import { collationOf } from '../../data/text/collation.ts';
import { checkItems, memoized, Output, runSized, type Helper } from './helper.ts';
import { formattingLocaleOf } from './locale.ts';
import { fieldReader, textOf, toFiniteNumber } from './values.ts';

type SortKey = number | string | undefined;

/** The approximate cost of sorting one item, relative to reading one character. */
const STEPS_PER_ITEM = 20;

/**
 * The sort is stable in both directions. Numbers and numeric strings come before other text; missing fields go last.
 * With `locale=true`, text is in the alphabetical order of the request's language, and with `locale="sv"` in that one's.
 */
export function sortingHelper(direction: 1 | -1): Helper {
  function compare(a: SortKey, b: SortKey, collator?: Intl.Collator): number {
    if (a === b) return 0;
    if (a === undefined || b === undefined) return a === undefined ? 1 : -1;
    if (collator && typeof a === 'string' && typeof b === 'string') return direction * collator.compare(a, b);
    const isEarlier = typeof a === typeof b ? a < b : typeof a === 'number';
    return isEarlier ? -direction : direction;
  }

  return ({ args: [list, field], hash, memo, use, options, pass: { render } }) => {
    const locale = hash.locale === true || hash.locale === 'true' ? formattingLocaleOf(render) : hash.locale;
    const collator =
      typeof locale === 'string' && locale !== ''
        ? memoized(memo, locale, () => new Intl.Collator(collationOf(locale)))
        : undefined;
    const read = field === undefined ? (member: unknown) => member : fieldReader(field);
    const members: unknown[] = Array.isArray(list)
      ? list
      : Object.values(typeof list === 'object' ? (list ?? []) : []);
    checkItems(members.length, render);
    const sorted = runSized(members.length * STEPS_PER_ITEM, render, () =>
      members
        .map((member) => ({ member, key: sortKeyOf(read(member)) }))
        .sort((a, b) => compare(a.key, b.key, collator))
        .map(({ member }) => member),
    );
    return use === 'block' ? new Output(options.fn(sorted, { blockParams: [sorted] })) : sorted;
  };
}

function sortKeyOf(value: unknown): SortKey {
  return value === undefined || value === null ? undefined : (toFiniteNumber(value) ?? textOf(value));
}
