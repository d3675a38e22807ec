import { lazyControl } from '../../record/controls/lazy-control.tsx';
import type { AdminFieldType } from '../field-type.ts';
import { text } from './text.ts';

export const markdown: AdminFieldType = {
  ...text,
  label: 'Markdown',
  settings: ['pattern', 'default', 'many', 'collate'],
  Control: lazyControl(
    async () => (await import('../../../../rich-text/markdown-editor.tsx')).MarkdownEditor,
  ),
  formControl: 'textarea',
};
