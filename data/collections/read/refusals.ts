import { AppError } from '../../errors.ts';
import { isPosition } from '../../query/field-path.ts';
import type { FieldPath } from '../../query/tree.ts';
import { overlaps } from '../fields/paths.ts';
import { isWordPath } from './keywords.ts';
import type { Reading } from './view.ts';

// A filter, a sort or a grouping would reveal the values of a field that the caller may not read.

export function refuseUnreadableFields(reading: Reading, paths: readonly FieldPath[]): void {
  const { unreadable, schema } = reading.opened;
  const nested = schema.nested.filter((declared) => unreadable.includes(declared.name));
  const name =
    paths.find((path) => unreadable.includes(path[0] ?? '') || isHiddenByHook(reading, path))?.[0] ??
    nested.find((hidden) => paths.some((path) => overlaps(path, hidden.path)))?.name;
  if (name === undefined) return;
  const kind = schema.passwords.includes(name) ? 'password' : 'hidden';
  throw new AppError(400, `"${name}" is a ${kind} field, which cannot be filtered, sorted or grouped.`);
}

export function refuseUnreadableCollection({ opened }: Reading): void {
  if (opened.accessScope !== 'none') return;
  const status = (opened.actor.key ?? opened.actor.member ?? opened.actor.name) ? 403 : 401;
  throw new AppError(
    status,
    `The query reaches into the collection "${opened.name}", which is not open to you.`,
  );
}

/** Whether the `$fields` of a related collection's read hook leave out any of what is at this path. */
export function isHiddenByHook({ restriction }: Reading, path: FieldPath): boolean {
  const [name = ''] = path;
  if (!restriction?.fields || name === '_id' || name.startsWith('_parent_')) return false;
  const { mode, paths } = restriction.fields;
  const named = path.filter((segment, index) => index === 0 || !isPosition(segment));
  const begins = (start: FieldPath, whole: FieldPath): boolean =>
    start.every((segment, index) => segment === whole[index]);
  if (mode === 'only') return !paths.some((shown) => begins(shown, named));
  return (
    isWordPath(path) ||
    paths.some((hidden) => begins(hidden, path) || begins(hidden, named) || begins(named, hidden))
  );
}
