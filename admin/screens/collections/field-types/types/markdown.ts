import { marked } from 'marked';
import { markupEditor } from '../../record/controls/markup-editor.tsx';
import type { AdminFieldType } from '../field-type.ts';
import { text } from './text.ts';

export const markdown: AdminFieldType = {
  ...text,
  label: 'Markdown',
  Control: markupEditor({ language: 'Markdown', toHtml: (source) => marked(source, { async: false }) }),
  formControl: 'textarea',
};
