import type { LoadAnalyzer, SearchWord, Source } from './analyzer.ts';
import { excerptOf } from './excerpt.ts';
import { entryOf, type Entry } from './postings.ts';

export interface AnalysisInput {
  sources: Source[];
  words?: readonly SearchWord[] | undefined;
}

/** The work on records' text, which runs on the main thread or on another, by its size. */
export type SearchTasks = {
  searchEntries: (input: AnalysisInput) => Promise<Entry[]>;
  searchExcerpts: (input: AnalysisInput) => Promise<string[]>;
};

export function createSearchTasks(loadAnalyzer: LoadAnalyzer): SearchTasks {
  const analyzerFor = (sources: Source[]): ReturnType<LoadAnalyzer> =>
    loadAnalyzer(sources.map(({ language }) => language));
  return {
    async searchEntries({ sources, words }) {
      const analyzer = await analyzerFor(sources);
      return sources.map((source) => entryOf(analyzer, source, words));
    },
    async searchExcerpts({ sources, words = [] }) {
      const analyzer = await analyzerFor(sources);
      return sources.map((source) => excerptOf(analyzer, source, words));
    },
  };
}
