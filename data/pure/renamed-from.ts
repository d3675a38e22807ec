// The key `renamedFrom`, of a collection or a field.

/** On a field, a value of another type is the author's own. */
export function formerNamesOf(definition: object = {}): string[] {
  return [(definition as { renamedFrom?: unknown }).renamedFrom]
    .flat()
    .filter((name) => typeof name === 'string');
}

/** The key after one more rename. Earlier names stay, for a copy of the site that still has one of them. */
export function renamedFromOf(definition: object, from: string, to: string): string | string[] {
  const earlier = formerNamesOf(definition).filter((name) => name !== from && name !== to);
  return earlier.length === 0 ? from : [from, ...earlier];
}
