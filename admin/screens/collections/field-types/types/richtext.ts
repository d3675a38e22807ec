import { markupEditor } from '../../record/controls/markup-editor.tsx';
import type { AdminFieldType } from '../field-type.ts';
import { text } from './text.ts';

export const richtext: AdminFieldType = {
  ...text,
  label: 'Rich text',
  Control: markupEditor({ language: 'HTML', toHtml: (source) => source, isCode: true }),
  formControl: 'textarea',
};
