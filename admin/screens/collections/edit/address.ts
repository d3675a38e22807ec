import type { Parent } from '../../../../data/collections/record.ts';
import { href } from '../../../state/use-parameters.ts';

interface Options {
  /** The dotted path of the field to focus, such as `sections.2.text`. */
  field?: string | undefined;
  /** The record of which a new record is to be a child. */
  parent?: Parent | undefined;
  /** The language of a new record, and the group of which it is to be a translation. */
  language?: string | undefined;
  group?: string | undefined;
  /** The record from whose preview the user comes, and to which Back then leads. */
  from?: { collection: string; id: string } | undefined;
}

/** The address of a record's editing screen. An empty `id` opens a new record. */
export function recordHref(
  collection: string,
  id = '',
  { field, parent, from, language, group }: Options = {},
): string {
  // An id may be any text, such as `new` or `..`, and then it cannot stand in a path.
  const fitsPath = /^[\w-]*$/.test(id) && id !== 'new';
  return href(`/collections/${collection}/records/${fitsPath ? id || 'new' : '-'}`, {
    id: fitsPath ? null : id,
    field: field || null,
    parent: parent ? [parent.collection, parent.id, parent.field].join('/') : null,
    language: language || null,
    group: group || null,
    from: from ? `${from.collection}/${from.id}` : null,
  });
}

/** Reads the options back from such an address. */
export function optionsIn(parameters: { get: (name: string) => string | null }): Options {
  const [parent, ...inParent] = parameters.get('parent')?.split('/') ?? [];
  const [from, ...inFrom] = parameters.get('from')?.split('/') ?? [];
  const field = inParent.pop();
  return {
    field: parameters.get('field') ?? undefined,
    parent: parent && field ? { collection: parent, id: inParent.join('/'), field } : undefined,
    language: parameters.get('language') ?? undefined,
    group: parameters.get('group') ?? undefined,
    from: from ? { collection: from, id: inFrom.join('/') } : undefined,
  };
}
