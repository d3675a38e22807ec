// What differs between two states of a record's fields, and the three-way merge that keeps a user's typing.
import isEqual from 'lodash/isEqual.js';
import type { JsonObject } from '../../../../data/json.ts';
import { own } from '../record/values.ts';

export function changedFields(before: JsonObject, after: JsonObject): string[] {
  return Object.keys({ ...after, ...before }).filter((name) => !isEqual(own(before, name), own(after, name)));
}

/** Returns `fields` with the named ones as they are in `source`, which removes those that it lacks. */
export function taking(fields: JsonObject, source: JsonObject, names: readonly string[]): JsonObject {
  return Object.fromEntries(
    Object.keys({ ...fields, ...source }).flatMap((name) => {
      const value = own(names.includes(name) ? source : fields, name);
      return value === undefined ? [] : [[name, value]];
    }),
  );
}

/** The body of an update. It has only what differs, so that passwords and other people's changes stay as they are. */
export function changesBetween(before: JsonObject, after: JsonObject): JsonObject {
  const changed = changedFields(before, after);
  const removed = changed.filter((name) => !Object.hasOwn(after, name));
  return {
    ...taking({}, after, changed),
    ...(removed.length > 0 && { $unset: Object.fromEntries(removed.map((name) => [name, ''])) }),
  };
}

export interface Typing {
  /** What the form shows. */
  fields: JsonObject;
  /** What the form would show without its unsaved changes. */
  base: JsonObject;
  /** What the server last gave. It can differ from `base`, since the server tidies values as it saves them. */
  seen: JsonObject;
  /** Unsaved fields that someone else has saved differently. Nothing is saved until the user has chosen. */
  clashes: string[];
}

/** Brings in what has changed on the server, except in the fields that have unsaved changes. */
export function merge({ fields, base, seen, clashes }: Typing, stored: JsonObject): Typing {
  const theirs = changedFields(seen, stored);
  const mine = changedFields(base, fields);
  const differing = changedFields(stored, fields).filter((name) => mine.includes(name));
  const untouched = theirs.filter((name) => !mine.includes(name));
  return {
    fields: taking(fields, stored, untouched),
    base: taking(base, stored, theirs),
    seen: stored,
    clashes: differing.filter((name) => theirs.includes(name) || clashes.includes(name)),
  };
}

/** Counts the fields that were sent as saved. They keep their text as typed, so that nothing moves under the cursor. */
export function acknowledge(typing: Typing, sent: JsonObject, stored: JsonObject, names: string[]): Typing {
  return { ...typing, base: taking(typing.base, sent, names), seen: taking(typing.seen, stored, names) };
}

/** Shows every saved field as the server has it, such as a slug in lower case, or a password left empty. */
export function settle({ fields, base, seen, clashes }: Typing): Typing {
  return { fields: taking(seen, fields, changedFields(base, fields)), base: seen, seen, clashes };
}
