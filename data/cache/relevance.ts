import type { Json } from '../json.ts';
import { compileRegex } from '../query/pattern.ts';
import { sizeOf } from '../query/size.ts';
import { conditionsIn, conjuncts, type Filter, type SortKey } from '../query/tree.ts';
import type { Selection } from '../store/contract.ts';
import { matcherOf } from '../store/semantics/matcher.ts';
import { totalOrder } from '../store/semantics/order.ts';
import { sortBytes } from '../store/semantics/sort-bytes.ts';
import type { DocumentChange, Relevance } from './change-log.ts';

/** A larger condition, such as a very long list of ids, is not kept. */
const MAX_CONDITION_BYTES = 32 * 1024;
/** Nor is a longer sort key. */
const MAX_BOUNDARY_LENGTH = 1024;
const BOOKKEEPING_BYTES = 400;

/**
 * The changes that could alter a query's result: those to a document that matched before, or matches now. Where that
 * is costly to tell, more documents are taken to match, and never fewer.
 */
export class QueryRelevance implements Relevance {
  readonly #isCount: boolean;
  readonly #sort: readonly SortKey[] | undefined;
  #filter: Filter;
  /** Whether `#filter` still has all of the query's conditions. */
  #isExact = true;
  #matches: ((document: Json) => boolean) | undefined;
  #lastText: string | undefined;
  /** The sort key of the last document of a full page. */
  #boundary: string | undefined;
  #bytes = 0;

  constructor({ filter, sort }: Selection, { isCount }: { isCount: boolean }) {
    this.#filter = filter;
    this.#sort = sort;
    this.#isCount = isCount;
  }

  /** The query has reached its limit with this document. */
  endAt(lastText: string): void {
    this.#lastText = lastText;
  }

  compact(): number {
    if (this.#bytes === 0) {
      const parts = conjuncts(this.#filter);
      const filters = parts.filter(isCheap);
      // A value that was cut from a long URL would keep all of it alive. A copy does not.
      this.#filter = { kind: 'and', filters: structuredClone(filters) };
      this.#isExact = filters.length === parts.length;
      this.#bytes = BOOKKEEPING_BYTES + 2 * sizeOfFilter(this.#filter);
    }
    if (this.#lastText !== undefined) {
      const boundary = this.#sortKeyOf(JSON.parse(this.#lastText) as Json);
      if (boundary !== undefined && boundary.length <= MAX_BOUNDARY_LENGTH) this.#boundary = boundary;
      this.#lastText = undefined;
    }
    return this.#bytes + (this.#boundary?.length ?? 0);
  }

  isAffectedBy({ before, after }: DocumentChange): boolean {
    this.compact();
    const [wasIn, isIn] = [this.#includes(before), this.#includes(after)];
    return this.#isCount && this.#isExact ? wasIn !== isIn : wasIn || isIn;
  }

  #includes(document: Json | undefined): boolean {
    this.#matches ??= matcherOf(this.#filter, compileRegex);
    if (document === undefined || !this.#matches(document)) return false;
    return this.#boundary === undefined || (this.#sortKeyOf(document) ?? '') <= this.#boundary;
  }

  /** Undefined if a key has an option, such as a collation, that `sortBytes` might not follow as the stores do. */
  #sortKeyOf(document: Json): string | undefined {
    const keys = totalOrder(this.#sort);
    const isPlain = keys.every(({ path, direction, ...options }) => !Object.values(options).some(Boolean));
    return isPlain ? sortBytes(document, keys).toString('latin1') : undefined;
  }
}

function isCheap(filter: Filter): boolean {
  return (
    sizeOfFilter(filter) <= MAX_CONDITION_BYTES && conditionsIn(filter).every(({ op }) => op !== 'regex')
  );
}

function sizeOfFilter(filter: Filter): number {
  return sizeOf(filter as unknown as Json);
}
