import type { Editor, JSONContent } from '@tiptap/core';
import { EditorContent, useEditor } from '@tiptap/react';
import { X } from 'lucide-react';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { addressInTextOf, type MediaFile } from '../screens/media/addresses.ts';
import { MediaPicker } from '../screens/media/media-picker.tsx';
import { IconButton } from '../ui/button.tsx';
import { TextField } from '../ui/fields.tsx';
import { FormDialog } from '../ui/form-dialog.tsx';
import { Notice } from '../ui/notice.tsx';
import { EXTENSIONS, leaveCaption } from './extensions.ts';
import { documentOf, htmlOf } from './html.ts';
import { LinkDialog, type LinkTarget } from './link-dialog.tsx';
import { pasting } from './paste.ts';
import { Toolbar } from './toolbar.tsx';
import { contextTools, formattingTools, selectedImageOf, type DialogName } from './tools.ts';

/** In pixels. The toolbars stick to the edges of the pane, and must not cover the line that is being typed. */
const TOOLBAR_ROOM = { top: 100, bottom: 100, left: 0, right: 0 };

interface Props {
  label: string;
  /** The editor must be able to represent it. */
  html: string;
  isInvalid: boolean;
  isPrivate: boolean | undefined;
  isReadOnly: boolean | undefined;
  onChange: (html: string) => void;
}

export function VisualEditor({ label, html, isInvalid, isPrivate, isReadOnly, onChange }: Props): ReactNode {
  const [dialog, setDialog] = useState<DialogName>();
  const [uploads, setUploads] = useState(0);
  const [problem, setProblem] = useState<string>();
  const [first] = useState(() => {
    const onUploading = (change: number): void => setUploads((count) => count + change);
    const extensions = [...EXTENSIONS, pasting({ isPrivate, onUploading, onProblem: setProblem })];
    const parsed = documentOf(html);
    return { extensions, content: parsed.toJSON() as JSONContent, html, normalized: htmlOf(parsed) };
  });
  const written = useRef(html);

  const editor = useEditor({
    extensions: first.extensions,
    content: first.content,
    injectCSS: false,
    shouldRerenderOnTransaction: true,
    editorProps: {
      scrollThreshold: TOOLBAR_ROOM,
      scrollMargin: TOOLBAR_ROOM,
      attributes: {
        class: 'prose',
        role: 'textbox',
        'aria-multiline': 'true',
        'aria-label': label,
        'aria-readonly': String(isReadOnly === true),
        'aria-invalid': String(isInvalid),
      },
    },
    onUpdate({ editor: { state } }) {
      const edited = htmlOf(state.doc);
      // Once every edit is undone, the value is again exactly what was stored.
      const next = edited === first.normalized ? first.html : edited;
      if (next !== written.current) onChange((written.current = next));
    },
  });

  // The value can also change from outside, as when an earlier version is restored.
  useEffect(() => {
    if (html === written.current) return;
    written.current = html;
    editor.commands.setContent(documentOf(html).toJSON() as JSONContent, { emitUpdate: false });
  }, [editor, html]);

  useEffect(() => editor.setEditable(!isReadOnly, false), [editor, isReadOnly]);

  const close = (): void => {
    setDialog(undefined);
    editor.commands.focus();
  };
  const inContext = contextTools(editor, setDialog);
  return (
    <div className="text-frame">
      <Toolbar label={`Formatting of ${label}`} tools={formattingTools(editor, setDialog)} />
      <EditorContent editor={editor} />
      {inContext.length > 0 && <Toolbar label="Selected item" tools={inContext} />}
      <div aria-live="polite">
        {uploads > 0 && <Notice tone="accent">Uploading… Wait for this to finish before you save.</Notice>}
        {problem && (
          <Notice
            tone="warn"
            action={<IconButton label="Dismiss" icon={X} onClick={() => setProblem(undefined)} />}
          >
            {problem}
          </Notice>
        )}
      </div>
      {dialog === 'link' && (
        <LinkDialog current={linkAt(editor)} onChoose={(target) => setLink(editor, target)} onClose={close} />
      )}
      {dialog === 'image' && (
        <MediaPicker
          imagesOnly
          isPrivate={isPrivate}
          onChoose={(file) => insertImage(editor, file)}
          onClose={close}
        />
      )}
      {dialog === 'alt' && <AltDialog editor={editor} onClose={close} />}
    </div>
  );
}

function linkAt(editor: Editor): Omit<LinkTarget, 'text'> | undefined {
  const { href, 'data-record': record } = editor.getAttributes('link') as Record<
    string,
    string | null | undefined
  >;
  return href ? { href, record: record ?? undefined } : undefined;
}

function setLink(editor: Editor, { href, text, record }: LinkTarget): void {
  const attrs = { href, 'data-record': record ?? null };
  if (editor.state.selection.empty && !editor.isActive('link')) {
    editor
      .chain()
      .insertContent({ type: 'text', text, marks: [{ type: 'link', attrs }] })
      .unsetMark('link')
      .run();
  } else editor.chain().extendMarkRange('link').setLink(attrs).run();
}

function insertImage(editor: Editor, file: MediaFile): void {
  const attrs = { src: addressInTextOf(file), alt: file.alt ?? '' };
  const image = file.caption
    ? { type: 'figure', attrs, content: [{ type: 'text', text: file.caption }] }
    : { type: 'image', attrs };
  leaveCaption(editor);
  editor.commands.insertContent(image);
}

function AltDialog({ editor, onClose }: { editor: Editor; onClose: () => void }): ReactNode {
  const type = selectedImageOf(editor) ?? 'image';
  const [alt, setAlt] = useState((editor.getAttributes(type).alt as string | null | undefined) ?? '');
  return createPortal(
    <FormDialog
      title="Describe the image"
      submit="Done"
      onSubmit={() => editor.commands.updateAttributes(type, { alt })}
      onClose={onClose}
    >
      <TextField
        label="Alt text"
        hint="Say what the image shows, for people who cannot see it."
        value={alt}
        onChange={setAlt}
      />
    </FormDialog>,
    document.body,
  );
}
