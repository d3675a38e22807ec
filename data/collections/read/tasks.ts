import type { Json, JsonObject } from '../../json.ts';
import { createRegexCompiler } from '../../query/pattern.ts';
import type { Filter } from '../../query/tree.ts';
import { createAnalyzerLoader } from '../../search/analyzer.ts';
import { createSearchTasks, type SearchTasks } from '../../search/tasks.ts';
import { matcherOf } from '../../store/semantics/matcher.ts';
import { createChecker, type Check, type CheckResult } from '../fields/check.ts';
import { sanitizeMarkup } from '../markup/task.ts';
import { digestOf, sortDistinct, type Digest, type DigestPlan } from './digest.ts';
import { wordFieldsOf, type WordFields } from './keywords.ts';
import { applyPostFilter, type PostFilter } from './post-filter.ts';

export type QueryTasks = SearchTasks & {
  postFilter: (input: { postFilter: PostFilter; texts: string[] }) => { kept: number[]; workedMs: number };
  matchEach: (input: { filter: Filter; values: Json[] }) => boolean[];
  digest: (input: { plan: DigestPlan; sources: Json[] }) => Digest[];
  wordFields: (input: { unsearchable: string[]; record: JsonObject }) => WordFields;
  sortDistinct: typeof sortDistinct;
  sanitizeMarkup: typeof sanitizeMarkup;
  check: (check: Check) => Promise<CheckResult>;
};

/** What a match thread can be asked to do. */
export function createQueryTasks(): QueryTasks {
  const compileRegex = createRegexCompiler();
  return {
    postFilter({ postFilter, texts }) {
      const startedAt = performance.now();
      return {
        kept: applyPostFilter(postFilter, texts, compileRegex),
        workedMs: performance.now() - startedAt,
      };
    },
    matchEach: ({ filter, values }) => values.map(matcherOf(filter, compileRegex)),
    digest: ({ plan, sources }) => sources.map((source) => digestOf(plan, source)),
    wordFields: ({ unsearchable, record }) => wordFieldsOf(unsearchable, record),
    sortDistinct,
    sanitizeMarkup,
    check: createChecker(),
    ...createSearchTasks(createAnalyzerLoader()),
  };
}
