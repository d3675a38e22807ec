// Errors are worded for programmers, with names and ids. An editor or an author is given labels instead.
import type { Collection } from '../../data/collections/definition.ts';
import { isContentUser } from '../../data/collections/permissions.ts';
import { AppError } from '../../data/errors.ts';
import { labelOf } from '../../data/text/label.ts';
import type { AdminCall } from './route.ts';

/** Rethrows a route's failure, reworded if an editor is to read it. */
export async function rethrowPlainly({ actor, site }: AdminCall, error: unknown): Promise<never> {
  if (!isContentUser(actor) || !(error instanceof AppError) || error.name === 'ValidationError') throw error;
  const { status, name, list, headers, detail, cause } = error;
  const message = plainMessageOf(error, await site.collections.catalog.current());
  throw new AppError(status, message, { name, list, headers, detail, cause });
}

/** Rewords an error's message. One that a site's own hook wrote is left as it is, unless it quotes a collection. */
export function plainMessageOf(
  { status, name, message }: AppError,
  catalog: ReadonlyMap<string, Collection>,
): string {
  if (name === 'LimitError') return message.replace(/ the limit \w+ \((.+?)\)\..*/s, ' the limit of $1.');
  const quoted = [...message.matchAll(/"([^"]*)"/g)].map(([, text = '']) => text);
  if (status === 404 && quoted.length > 0) return 'This is no longer there. It may have been deleted.';

  const named = quoted.flatMap((text) => catalog.get(text) ?? []);
  if (named.length === 0) return message;
  return message.replace(/ "[\da-f]{24}"/g, '').replace(/"([^"]*)"/g, (whole, text: string) => {
    const fields = named
      .map((collection) => collection.fields ?? {})
      .find((each) => Object.hasOwn(each, text));
    const declared = catalog.get(text) ?? fields?.[text];
    return declared ? `“${labelOf(text, declared)}”` : whole;
  });
}
