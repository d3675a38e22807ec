import { isNodeSelection, type ChainedCommands, type Editor } from '@tiptap/core';
import {
  Bold,
  Heading2,
  Heading3,
  Image,
  Italic,
  Link,
  List,
  ListOrdered,
  Minus,
  Quote,
  Redo2,
  RemoveFormatting,
  Table,
  Undo2,
  type LucideIcon,
} from 'lucide-react';
import { leaveCaption } from './extensions.ts';
import type { Tool } from './toolbar.tsx';

export type DialogName = 'link' | 'image' | 'alt';
type Command = (chain: ChainedCommands) => ChainedCommands;

function toolOf(
  editor: Editor,
  label: string,
  command: Command,
  icon?: LucideIcon,
  isActive?: boolean,
): Tool {
  return { label, icon, isActive, run: () => command(editor.chain().focus()).run() };
}

export function formattingTools(editor: Editor, open: (dialog: DialogName) => void): Tool[] {
  const toggle = (label: string, icon: LucideIcon, type: string, command: Command): Tool =>
    toolOf(editor, label, command, icon, editor.isActive(type));
  const inserting = (label: string, icon: LucideIcon, command: Command): Tool => ({
    label,
    icon,
    run() {
      leaveCaption(editor);
      command(editor.chain().focus()).run();
    },
  });
  const heading = (label: string, icon: LucideIcon, level: 2 | 3): Tool =>
    toolOf(
      editor,
      label,
      (chain) => chain.toggleHeading({ level }),
      icon,
      editor.isActive('heading', { level }),
    );
  return [
    heading('Heading', Heading2, 2),
    heading('Subheading', Heading3, 3),
    toggle('Bold', Bold, 'bold', (chain) => chain.toggleBold()),
    toggle('Italic', Italic, 'italic', (chain) => chain.toggleItalic()),
    { label: 'Link', icon: Link, isActive: editor.isActive('link'), run: () => open('link') },
    toggle('Bulleted list', List, 'bulletList', (chain) => chain.toggleBulletList()),
    toggle('Numbered list', ListOrdered, 'orderedList', (chain) => chain.toggleOrderedList()),
    toggle('Quote', Quote, 'blockquote', (chain) => chain.toggleBlockquote()),
    { label: 'Image', icon: Image, run: () => open('image') },
    {
      ...inserting('Table', Table, (chain) => chain.insertTable()),
      isDisabled: editor.isActive('table'),
    },
    inserting('Dividing line', Minus, (chain) => chain.setHorizontalRule()),
    toolOf(editor, 'Clear formatting', (chain) => chain.unsetAllMarks(), RemoveFormatting),
    { ...toolOf(editor, 'Undo typing', (chain) => chain.undo(), Undo2), isDisabled: !editor.can().undo() },
    { ...toolOf(editor, 'Redo typing', (chain) => chain.redo(), Redo2), isDisabled: !editor.can().redo() },
  ];
}

/** The type of the image that is selected, if one is. */
export function selectedImageOf(editor: Editor): string | undefined {
  return ['image', 'figure'].find((type) => editor.isActive(type));
}

/** The tools for the link, image or table that the cursor is in. */
export function contextTools(editor: Editor, open: (dialog: DialogName) => void): Tool[] {
  const tools: Tool[] = [];
  const add = (label: string, command: Command): number => tools.push(toolOf(editor, label, command));
  const image = selectedImageOf(editor);
  if (image) {
    tools.push({ label: 'Alt text', run: () => open('alt') });
    add('Remove image', (chain) =>
      isNodeSelection(editor.state.selection) ? chain.deleteSelection() : chain.deleteNode(image),
    );
  }
  if (editor.isActive('link')) {
    tools.push({ label: 'Change link', run: () => open('link') });
    add('Remove link', (chain) => chain.unsetLink());
  }
  if (editor.isActive('table')) {
    add('Add row', (chain) => chain.addRowAfter());
    add('Add column', (chain) => chain.addColumnAfter());
    add('Remove row', (chain) => chain.deleteRow());
    add('Remove column', (chain) => chain.deleteColumn());
    add('Header row', (chain) => chain.toggleHeaderRow());
    add('Remove table', (chain) => chain.deleteTable());
  }
  return tools;
}
