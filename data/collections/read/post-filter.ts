import { isSimplePattern, prefilterOf } from '../../query/pattern-cost.ts';
import type { CompileRegex } from '../../query/pattern.ts';
import { conditionsIn, everything, pathsIn, type Condition, type Filter } from '../../query/tree.ts';
import { matcherOf } from '../../store/semantics/matcher.ts';
import type { StoredRecord } from '../record.ts';
import { containsAll, isWordPath, searchableTextOf, wordFieldsOf } from './keywords.ts';

/** The part of a query that is evaluated outside the store: keywords, which are not stored, and costly patterns. */
export interface PostFilter {
  filter: Filter;
  /** A record must contain each of these, as a word or part of one. */
  words: string[];
  /** The fields that keyword search skips. */
  unsearchable: readonly string[];
}

export function needsPostFilter(filter: Filter): boolean {
  return pathsIn(filter).some(isWordPath) || !conditionsIn(filter).every(isForStore);
}

function isForStore(condition: Condition): boolean {
  return condition.op !== 'regex' || isSimplePattern(condition);
}

/** A filter for the store that matches at least what this one does, so that fewer records are read. */
export function prefilter(filter: Filter): Filter {
  if (!needsPostFilter(filter)) return filter;
  if (filter.kind === 'nor') return everything;
  if (filter.kind !== 'field') return { kind: filter.kind, filters: filter.filters.map(prefilter) };
  const { path, condition } = filter;
  const simple = condition.op === 'regex' && !isWordPath(path) ? prefilterOf(condition) : undefined;
  return simple ? { kind: 'field', path, condition: simple } : everything;
}

/** Returns the indexes of the records that match. Each record is given as JSON text. */
export function applyPostFilter(
  { filter, words, unsearchable }: PostFilter,
  texts: readonly string[],
  compileRegex: CompileRegex,
): number[] {
  const matches = matcherOf(filter, compileRegex);
  const needsWords = pathsIn(filter).some(isWordPath);
  function passes(text: string): boolean {
    // A quick check before parsing. It is safe because JSON escapes no character that a word can contain.
    if (words.length > 0 && !containsAll(text, words)) return false;
    const record = JSON.parse(text) as StoredRecord;
    if (words.length > 0 && !containsAll(searchableTextOf(unsearchable, record), words)) return false;
    return matches(needsWords ? { ...record, ...wordFieldsOf(unsearchable, record) } : record);
  }
  return texts.flatMap((text, index) => (passes(text) ? index : []));
}
