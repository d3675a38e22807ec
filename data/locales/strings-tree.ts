// The strings of one language as their file holds them: nested, dotted, or any mixture of the two.
import { isJsonObject, type JsonObject } from '../json.ts';

export const PLURAL_FORMS = ['zero', 'one', 'two', 'few', 'many', 'other'];

/** A key of a few plain names. Any other, such as a whole sentence, is written as it is. */
const NESTABLE = /^[\w-]+(\.[\w-]+){0,5}$/;

/** Each string with the names that lead to it. Joined by dots, they are its key. */
export function stringsIn(tree: JsonObject, parents: string[] = []): { path: string[]; text: string }[] {
  return Object.entries(tree).flatMap(([name, value]) =>
    isJsonObject(value)
      ? stringsIn(value, [...parents, name])
      : { path: [...parents, name], text: value as string },
  );
}

/**
 * Sets strings in a copy of `tree`. A new key is written as the first of `models` that has it writes it, so that the
 * files of all languages keep one shape, and merge with a developer's.
 */
export function withStrings(
  tree: JsonObject,
  texts: [key: string, text: string][],
  models: JsonObject[],
): JsonObject {
  const copy = structuredClone(tree);
  const paths = new Map(
    [tree, ...models]
      .reverse()
      .flatMap((each) => stringsIn(each).map(({ path }) => [path.join('.'), path] as const)),
  );
  for (const [key, text] of texts) {
    const [, stem = '', form = ''] = /^(.*)\.(\w+)$/s.exec(key) ?? [];
    // A language may have a plural form that the others lack.
    const other = PLURAL_FORMS.includes(form) ? paths.get(`${stem}.other`) : undefined;
    const beside = other?.with(-1, (other.at(-1) ?? '').replace(/other$/, form));
    setAt(copy, paths.get(key) ?? beside ?? (NESTABLE.test(key) ? key.split('.') : [key]), text);
  }
  return copy;
}

function setAt(tree: JsonObject, [name = '', ...rest]: string[], text: string): void {
  const present = Object.hasOwn(tree, name) ? tree[name] : undefined;
  if (rest.length === 0) {
    // Without a count, a key's form `other` is its text.
    if (isJsonObject(present)) present.other = text;
    else tree[name] = text;
  } else if (typeof present !== 'string') {
    setAt(isJsonObject(present) ? present : (tree[name] = {}), rest, text);
  } else if (PLURAL_FORMS.includes(rest.join('.'))) {
    setAt((tree[name] = { other: present }), rest, text);
  } else {
    tree[[name, ...rest].join('.')] = text;
  }
}
