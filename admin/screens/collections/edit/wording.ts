import type { Collection } from '../collection.ts';
import { fieldLabelOf, titleOf } from '../label.ts';
import type { EditState } from './session.ts';

export function headingOf(collection: Collection, { id, value, isUnsaved }: EditState): string {
  return id === '' && !isUnsaved && !collection.isSingle ? 'New record' : titleOf(collection, value.fields);
}

export function labelsOf(collection: Collection, names: readonly string[]): string {
  return names.map((name) => fieldLabelOf(collection, name)).join(', ');
}

/** A user signs with an email address. Any other signature is an id or a code name. */
export function authorOf(signature: string): string {
  if (signature.includes('@')) return signature;
  return signature === 'api' ? 'a connected program' : 'the website';
}
