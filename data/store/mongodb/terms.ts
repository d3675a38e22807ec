import type { AggregationCursor, Collection } from 'mongodb';
import type { TermRange } from '../contract.ts';
import type { Row } from './rows.ts';

/** A multikey index, which holds each member of the list. */
export const TERMS_INDEX = [{ path: ['terms'], direction: 1 }] as const;

/** Finds the documents that have a term in the range, each with just those terms. */
export function selectTerms(
  collection: Collection<Row>,
  { from, to }: TermRange,
  maxTimeMS: number | undefined,
): AggregationCursor<{ _id: string; terms: string[] }> {
  const cond = { $and: [{ $gte: ['$$this', { $literal: from }] }, { $lte: ['$$this', { $literal: to }] }] };
  return collection.aggregate(
    [
      { $match: { 'document.terms': { $elemMatch: { $gte: from, $lte: to } } } },
      { $project: { terms: { $filter: { input: '$document.terms', cond } } } },
    ],
    { maxTimeMS },
  );
}
