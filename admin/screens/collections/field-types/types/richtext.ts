import { lazyControl } from '../../record/controls/lazy-control.tsx';
import type { AdminFieldType } from '../field-type.ts';
import { text } from './text.ts';

export const richtext: AdminFieldType = {
  ...text,
  label: 'Rich text',
  settings: ['pattern', 'default', 'many', 'collate'],
  measures: 'html',
  Control: lazyControl(async () => (await import('../../../../rich-text/rich-text.tsx')).RichText),
  // The server shortens a cell's text, so its last tag may be cut off.
  format: (html) =>
    new DOMParser().parseFromString(String(html).replace(/<[^>]*(>|$)/g, ' '), 'text/html').body.textContent,
  formControl: 'textarea',
};
