import { Bold, Heading2, Image, Italic, Link, List, ListOrdered, Quote } from 'lucide-react';
import { marked } from 'marked';
import { useState, type ReactNode, type SyntheticEvent } from 'react';
import { flushSync } from 'react-dom';
import { useAction } from '../api/hooks.ts';
import { textOf, type ControlProps } from '../screens/collections/record/controls/control.ts';
import { addressInTextOf, type MediaFile } from '../screens/media/addresses.ts';
import { MediaPicker } from '../screens/media/media-picker.tsx';
import { imagesIn, upload } from '../screens/media/upload.ts';
import { FieldGroup } from '../ui/field-group.tsx';
import { Segments } from '../ui/layout.tsx';
import { Notice } from '../ui/notice.tsx';
import { Prose } from '../ui/prose.tsx';
import { LinkDialog } from './link-dialog.tsx';
import { insertImage, insertLink, toggleMark, togglePrefix } from './markdown-edits.ts';
import { Toolbar, type Tool } from './toolbar.tsx';

const MODES = [
  ['write', 'Write'],
  ['preview', 'Preview'],
] as const;

/** The control of a `markdown` field: a text area with a toolbar, and a preview. */
export function MarkdownEditor({
  label,
  field,
  value,
  error,
  hint,
  onChange,
  isPrivate,
}: ControlProps): ReactNode {
  const [mode, setMode] = useState<'write' | 'preview'>('write');
  const [dialog, setDialog] = useState<{ name: 'link' | 'image'; start: number; end: number }>();
  const [area, setArea] = useState<HTMLTextAreaElement | null>(null);
  const text = textOf(value);

  const open = (name: 'link' | 'image') => (): void =>
    setDialog({ name, start: area?.selectionStart ?? 0, end: area?.selectionEnd ?? 0 });
  /** A text area loses its selection under a dialog, and cannot take the focus until that has gone. */
  function close(): void {
    flushSync(() => setDialog(undefined));
    if (dialog) area?.setSelectionRange(dialog.start, dialog.end);
  }
  function addImage(file: MediaFile): void {
    if (area) insertImage(area, addressInTextOf(file), file.alt ?? '');
  }
  const uploading = useAction(
    async (files: File[]) => {
      for (const file of files) addImage(await upload(file, isPrivate));
    },
    { showsError: true },
  );
  function takeImages(event: SyntheticEvent, transfer: DataTransfer): void {
    const files = imagesIn(transfer);
    if (files.length === 0) return;
    event.preventDefault();
    uploading.run(files);
  }

  const mark = (characters: string) => (): unknown => area && toggleMark(area, characters);
  const prefix = (prefixOf: (index: number) => string) => (): unknown => area && togglePrefix(area, prefixOf);
  const tools: Tool[] = [
    { label: 'Heading', icon: Heading2, run: prefix(() => '## ') },
    { label: 'Bold', icon: Bold, run: mark('**') },
    { label: 'Italic', icon: Italic, run: mark('_') },
    { label: 'Link', icon: Link, run: open('link') },
    { label: 'Bulleted list', icon: List, run: prefix(() => '- ') },
    { label: 'Numbered list', icon: ListOrdered, run: prefix((index) => `${index + 1}. `) },
    { label: 'Quote', icon: Quote, run: prefix(() => '> ') },
    { label: 'Image', icon: Image, run: open('image') },
  ];

  return (
    <div className="writing">
      <Segments label={`View of ${label}`} tabs={MODES} value={mode} onChange={setMode} />
      <FieldGroup label={label} hint={hint} error={uploading.error?.message ?? error}>
        {/* It stays mounted under the preview, to keep its undo history and to receive an upload that ends. */}
        <div className="text-frame" hidden={mode === 'preview'}>
          <Toolbar label={`Formatting of ${label}`} tools={tools} />
          <textarea
            ref={setArea}
            className="tall"
            aria-label={label}
            aria-invalid={error !== undefined}
            required={field.required}
            value={text}
            onChange={({ target }) => onChange(target.value)}
            onPaste={(event) => takeImages(event, event.clipboardData)}
            onDrop={(event) => takeImages(event, event.dataTransfer)}
          />
          {uploading.isBusy && (
            <Notice tone="accent">Uploading… Wait for this to finish before you save.</Notice>
          )}
        </div>
        {mode === 'preview' && <Prose html={marked(text, { async: false })} />}
      </FieldGroup>
      {dialog?.name === 'link' && (
        <LinkDialog
          onChoose={({ href, text: name }) => area && insertLink(area, href, name)}
          onClose={close}
        />
      )}
      {dialog?.name === 'image' && (
        <MediaPicker imagesOnly isPrivate={isPrivate} onChoose={addImage} onClose={close} />
      )}
    </div>
  );
}
