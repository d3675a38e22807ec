import { isJsonObject } from '../../json.ts';
import type { QueryInput } from '../../query/query-input.ts';
import type { Definition } from '../definition.ts';
import { isSearched } from './settings.ts';

/** Turns `?search=` into its hint. A collection without `search` ignores the parameter, as it does any unknown one. */
export function withSearchParameter(definition: Definition | undefined, input: QueryInput): QueryInput {
  const { hints = {}, parameters } = input;
  const words = definition?.search && isSearched(definition) ? parameters?.get('search') : undefined;
  return words && isJsonObject(hints) ? { ...input, hints: { $search: words, ...hints } } : input;
}
