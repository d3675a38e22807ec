import { AppError } from '../../data/errors.ts';

/**
 * Query or form parameters. A repeated name gives an array. Brackets are not parsed, so a parameter can never become an
 * object.
 */
export type Parameters = Record<string, string | string[]>;

export function parametersOf(pairs: Iterable<[string, string]>): Parameters {
  const parameters = new Map<string, string | string[]>();
  for (const [name, value] of pairs) {
    if (name === '__proto__') throw new AppError(400, 'A parameter may not be named "__proto__".');
    const earlier = parameters.get(name);
    if (Array.isArray(earlier)) earlier.push(value);
    else parameters.set(name, earlier === undefined ? value : [earlier, value]);
  }
  return Object.fromEntries(parameters);
}
