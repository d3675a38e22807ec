import { Extension, type Editor } from '@tiptap/core';
import { Plugin } from '@tiptap/pm/state';
import { addressInTextOf } from '../screens/media/addresses.ts';
import { imagesIn, upload } from '../screens/media/upload.ts';
import { cleanHtml } from './clean-html.ts';
import { leaveCaption } from './extensions.ts';

interface Options {
  isPrivate: boolean | undefined;
  /** Is given 1 as an upload starts, and -1 as it ends. */
  onUploading: (change: number) => void;
  onProblem: (sentence: string) => void;
}

const LEFT_OUT =
  'A picture or a video could not be pasted with the text. Copy a picture by itself, or add it with the Image button.';
const NOT_AN_IMAGE =
  'Only images can be put in the text. For another file, choose Link, and then Link to a file.';
/** The editor marks what is copied from it, and that is clean already. */
const OWN_HTML = /^(?!.*\sstyle=).*\sdata-pm-slice=/s;

/** Cleans what is pasted or dropped, and uploads its images. Each is shown at once, from a `blob:` address. */
export function pasting({ isPrivate, onUploading, onProblem }: Options): Extension {
  function adopt(editor: Editor, file: File): string {
    const temporary = URL.createObjectURL(file);
    onUploading(1);
    void upload(file, isPrivate)
      .then(addressInTextOf, (error: unknown) => {
        onProblem(`${file.name} was not added. ${(error as Error).message}`);
        return undefined;
      })
      .then((address) => {
        onUploading(-1);
        if (!editor.isDestroyed) settle(editor, temporary, address);
        URL.revokeObjectURL(temporary);
      });
    return temporary;
  }

  function insert(editor: Editor, files: File[], position: number | undefined): boolean {
    if (files.length === 0) return false;
    const images = files.map((file) => ({ type: 'image', attrs: { src: adopt(editor, file), alt: '' } }));
    if (position !== undefined) editor.commands.setTextSelection(position);
    leaveCaption(editor);
    return editor.chain().focus().insertContent(images).run();
  }

  return Extension.create({
    name: 'pasting',
    addProseMirrorPlugins() {
      const { editor } = this;
      const adoptImage = (dataUrl: string): string | undefined => {
        const file = fileOf(dataUrl);
        return file && adopt(editor, file);
      };
      // Files are taken before the editor parses the HTML that comes with them, which would upload them again.
      const take = (event: Event, transfer: DataTransfer | null, position?: number): boolean => {
        if (!editor.isEditable) return false;
        const isOnlyFiles =
          transfer !== null && transfer.files.length > 0 && transfer.types.every((type) => type === 'Files');
        if (isOnlyFiles && imagesIn(transfer).length < transfer.files.length) onProblem(NOT_AN_IMAGE);
        const isTaken = insert(editor, imagesIn(transfer), position) || isOnlyFiles;
        if (isTaken) event.preventDefault();
        return isTaken;
      };
      return [
        new Plugin({
          props: {
            transformPastedHTML: (html) =>
              OWN_HTML.test(html)
                ? html
                : cleanHtml(html, { adoptImage, onLeftOut: () => onProblem(LEFT_OUT) }),
            handleDOMEvents: {
              paste: (_view, event) => take(event, event.clipboardData),
              drop: (view, event) =>
                !view.dragging &&
                take(
                  event,
                  event.dataTransfer,
                  view.posAtCoords({ left: event.clientX, top: event.clientY })?.pos,
                ),
            },
          },
        }),
      ];
    },
  });
}

/** Gives the image its stored address, or removes it if its upload failed. Undo skips this step. */
function settle({ state, view }: Editor, temporary: string, address: string | undefined): void {
  const transaction = state.tr.setMeta('addToHistory', false);
  state.doc.descendants((node, found) => {
    if (node.attrs.src !== temporary) return;
    const position = transaction.mapping.map(found);
    if (address) transaction.setNodeAttribute(position, 'src', address);
    else transaction.delete(position, position + node.nodeSize);
  });
  view.dispatch(transaction);
}

function fileOf(dataUrl: string): File | undefined {
  const [, type, extension, base64] =
    /^data:(image\/(png|jpeg|gif|webp));base64,([\w+/]*={0,2})$/.exec(dataUrl) ?? [];
  if (base64 === undefined) return undefined;
  try {
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    return new File([bytes], `Pasted image.${extension}`, { type });
  } catch {
    return undefined;
  }
}
