import type { Helper, Memo, Use } from '../../helpers/kit/helper.ts';
import type { Outline } from '../page.ts';

/** The only helper that compiled pages call. Its first argument is an index into the page's list of tags. */
export const TAG_HELPER = '#tag';

/** Where the first part of a path is looked for: `name`, `this.name`, or in a value such as `@root`. */
export type LookupMode = 'scope' | 'own' | 'value';

export interface ReadTag {
  kind: 'read';
  use: Use;
  parts: readonly string[];
  lookupMode: LookupMode;
  line: number;
}

export interface HelperTag {
  kind: 'helper';
  use: Use;
  name: string;
  helper: Helper;
  line: number;
  /** The names within this tag, which stay pending while it waits for a query. */
  outline: Outline;
  memo: Memo;
}

export type Tag = ReadTag | HelperTag;
