import type { Json } from '../../json.ts';
import type { SortKey } from '../../query/tree.ts';
import { sortBytes } from './sort-bytes.ts';

// Neither database can sort as `Intl.Collator` does without changing what a filter matches. So each keeps a collated
// field's sort key beside the document, where it can be indexed and no reader or backup sees it.

const PREFIX = 'sort_';

export function isCollated({ collation }: SortKey): boolean {
  return collation !== undefined;
}

/** The name of the column or field that holds this key. */
export function storedKeyName({ collation, path }: SortKey): string {
  return PREFIX + Buffer.from(JSON.stringify([collation, ...path])).toString('hex');
}

/** The reverse of `storedKeyName`. Undefined for any other name. */
export function parseStoredKeyName(name: string): SortKey | undefined {
  if (!name.startsWith(PREFIX)) return undefined;
  const text = Buffer.from(name.slice(PREFIX.length), 'hex').toString();
  const [collation, ...path] = JSON.parse(text) as string[];
  return { collation, path, direction: 1 };
}

/** One stored key serves both directions. */
export function storedKeyOf(document: object, key: SortKey): Buffer {
  return sortBytes(document as Json, [{ ...key, direction: 1 }]);
}
