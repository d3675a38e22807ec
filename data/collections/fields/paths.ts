// Relates the paths in queries and updates to the fields inside groups and blocks.
import { isPosition } from '../../query/field-path.ts';
import { allOf, equals, type Condition, type FieldPath, type Filter } from '../../query/tree.ts';
import { isLookup } from './registry.ts';
import type { DeclaredField } from './walk.ts';

/** A path without its list indexes. */
function namesIn(path: readonly (string | number)[]): string[] {
  return path.map(String).filter((segment, index) => index === 0 || !isPosition(segment));
}

/** Whether one path leads into the other. */
export function overlaps(a: FieldPath, b: FieldPath): boolean {
  const [first, second] = [namesIn(a), namesIn(b)];
  return first.slice(0, second.length).every((name, index) => name === second[index]);
}

/** The field at a path. Where several types of block have one of that name, it is the first. */
export function declaredAt(fields: readonly DeclaredField[], path: FieldPath): DeclaredField | undefined {
  if (fields.length === 0) return undefined;
  const wanted = namesIn(path).join('.');
  return fields.find(({ name }) => name === wanted);
}

/** The lookup that a path ends in or leads through, and the part of the path that is below it. */
export function lookupAlong(
  fields: readonly DeclaredField[],
  path: FieldPath,
): { lookup: DeclaredField; below: FieldPath } | undefined {
  for (let length = 1; length <= path.length && fields.length > 0; length++) {
    const start = namesIn(path.slice(0, length)).join('.');
    const lookup = fields.find(({ name, field }) => name === start && isLookup(field));
    if (lookup) return { lookup, below: path.slice(length) };
  }
  return undefined;
}

/** Matches the documents in which this very field meets a condition, and not one of its name in another type of block. */
export function whereDeclared(
  { path, ancestors }: DeclaredField,
  condition: Condition,
  prefix: FieldPath = [],
): Filter {
  let inner = { path: path.slice(-1), condition };
  for (const [depth, { blockType }] of [...ancestors.entries()].reverse()) {
    const name = path[depth] ?? '';
    if (blockType === undefined) inner = { ...inner, path: [name, ...inner.path] };
    else {
      const filter = allOf(equals('_type', blockType), { kind: 'field', ...inner });
      inner = { path: [name], condition: { op: 'memberMatches', filter } };
    }
  }
  return { kind: 'field', path: [...prefix, ...inner.path], condition: inner.condition };
}
