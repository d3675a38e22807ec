import type { Parent } from '../../../../data/collections/record.ts';
import { href } from '../../../state/use-parameters.ts';

interface Options {
  /** The dotted path of the field to focus, such as `sections.2.text`. */
  field?: string | undefined;
  /** The record of which a new record is to be a child. */
  parent?: Parent | undefined;
}

/** The address of a record's editing screen. An empty `id` opens a new record. */
export function recordHref(collection: string, id = '', { field, parent }: Options = {}): string {
  // An id may be any text, such as `new` or `..`, and then it cannot stand in a path.
  const fitsPath = /^[\w-]*$/.test(id) && id !== 'new';
  return href(`/collections/${collection}/records/${fitsPath ? id || 'new' : '-'}`, {
    id: fitsPath ? null : id,
    field: field || null,
    parent: parent ? [parent.collection, parent.id, parent.field].join('/') : null,
  });
}

/** Reads the `parent` parameter of such an address. */
export function parentIn(parameter: string | null): Parent | undefined {
  const [collection = '', id, field = ''] = parameter?.split('/') ?? [];
  return id === undefined ? undefined : { collection, id, field };
}
