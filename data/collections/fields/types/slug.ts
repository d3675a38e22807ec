import { slugify } from '../../../text/slug.ts';
import { FieldError, type FieldType } from '../field-type.ts';
import { text } from './text.ts';

/** The part of an address that names a record. What is typed is normalized, so "Our Team" is stored as `our-team`. */
export const slug: FieldType = {
  ...text,
  read(value) {
    if (typeof value !== 'string') return new FieldError('Must be text');
    const normalized = slugify(value);
    return normalized === '' && value.trim() !== ''
      ? new FieldError('Must have a letter or a digit')
      : normalized;
  },
  checkSettings: (field) =>
    field.many === true || field.default !== undefined || field.unique === false
      ? 'A slug is always unique, and takes neither "many" nor "default".'
      : undefined,
  isSlug: true,
};
