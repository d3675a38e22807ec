import type { FieldPath } from '../../query/tree.ts';

/** The shapes, from the easiest for SQL to the hardest. A field keeps the hardest shape that it ever had. */
export const SHAPE = { scalar: 0, object: 1, array: 2 } as const;

type Shape = (typeof SHAPE)[keyof typeof SHAPE];

/** Each field's shape, by dotted path. Paths inside arrays are left out. */
export type Shapes = Map<string, Shape>;

const MAX_PATHS = 1024;
/** Nested paths stop sooner, so that an object used as a dictionary leaves room for new fields. */
const MAX_PATHS_FOR_NESTED = 512;
const MAX_PATH_LENGTH = 256;

/** `array` when the path may lead to or through one, which includes every path that went unrecorded. */
export function shapeAt(shapes: Shapes, path: FieldPath): Shape {
  let shape: Shape = SHAPE.scalar;
  let name = '';
  for (const segment of path) {
    const isNested = name !== '';
    name = isNested ? `${name}.${segment}` : segment;
    shape = shapes.get(name) ?? (hasRoom(shapes, name, isNested) ? SHAPE.scalar : SHAPE.array);
    if (shape === SHAPE.array) break;
  }
  return shape;
}

/** Adds a document's new or harder shapes to `shapes`, and calls `save` with each. */
export function learnShapes(
  shapes: Shapes,
  object: object,
  save: (path: string, shape: Shape) => void,
  prefix = '',
): void {
  for (const key of Object.keys(object)) {
    // No path can name it, and it must not be taken for a nested field.
    if (key.includes('.')) continue;
    const value = (object as Record<string, unknown>)[key];
    const shape = shapeOf(value);
    const name = prefix + key;
    const known = shapes.get(name);
    if (known === undefined && !hasRoom(shapes, name, prefix !== '')) continue;
    if (known === undefined || shape > known) {
      shapes.set(name, shape);
      save(name, shape);
    }
    if (shape === SHAPE.object) learnShapes(shapes, value as object, save, `${name}.`);
  }
}

function shapeOf(value: unknown): Shape {
  if (typeof value !== 'object' || value === null) return SHAPE.scalar;
  return Array.isArray(value) ? SHAPE.array : SHAPE.object;
}

function hasRoom(shapes: Shapes, name: string, isNested: boolean): boolean {
  return name.length <= MAX_PATH_LENGTH && shapes.size < (isNested ? MAX_PATHS_FOR_NESTED : MAX_PATHS);
}
