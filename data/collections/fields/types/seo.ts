import type { FieldType } from '../field-type.ts';
import { group } from './group.ts';

/** A group of fixed fields, with which an editor overrides what `{{seo}}` and the sitemap make of a record. */
export const seo: FieldType = {
  ...group,
  fixedFields: {
    title: { type: 'text', label: 'Title in search results' },
    description: { type: 'text', label: 'Description in search results', multiline: true },
    image: { type: 'image', label: 'Picture for shared links', many: false },
    noindex: { type: 'bool', label: 'Hide from search engines' },
  },
  checkSettings: (field) =>
    field.many === true || field.fields !== undefined || field.hidden === true
      ? 'An seo field has its own fields, and takes none of "fields", "many" and "hidden".'
      : undefined,
  defaultLabel: 'Search engines and sharing',
  overridesSeo: true,
};
