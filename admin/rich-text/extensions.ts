// What the editor can represent. Its output is plain HTML with no style attributes, for the site's own CSS to style.
import { Extension, Mark, Node, type Editor, type Extensions } from '@tiptap/core';
import { Image } from '@tiptap/extension-image';
import { Table, TableCell, TableHeader, TableRow } from '@tiptap/extension-table';
import type { Node as DocumentNode } from '@tiptap/pm/model';
import { StarterKit } from '@tiptap/starter-kit';
import { previewUrlOf } from '../screens/media/addresses.ts';

/** The admin may load only the site's own images, so any other is shown by its description. */
function pictureOf({ attrs }: DocumentNode): HTMLElement {
  const { src, alt } = attrs as { src: string; alt: string | null };
  const url = src.startsWith('blob:') ? src : previewUrlOf(src);
  const picture = url
    ? Object.assign(document.createElement('img'), { src: url, alt: alt ?? '' })
    : Object.assign(document.createElement('span'), {
        className: 'distant-image',
        textContent: `Image: ${alt || src.slice(0, 80)}`,
      });
  picture.contentEditable = 'false';
  return picture;
}

const InlineImage = Image.extend({
  addNodeView:
    () =>
    ({ node }) => ({ dom: pictureOf(node) }),
  addInputRules: () => [],
}).configure({ inline: true });

/** An image with a caption. */
const Figure = Node.create({
  name: 'figure',
  group: 'block',
  content: 'text*',
  isolating: true,
  addAttributes: () =>
    Object.fromEntries(
      ['src', 'alt'].map((name) => [
        name,
        { parseHTML: (figure: HTMLElement) => figure.querySelector('img')?.getAttribute(name) },
      ]),
    ),
  parseHTML: () => [
    { tag: 'figure:has(> img[src]:not([src^="data:"]) + figcaption)', contentElement: 'figcaption' },
  ],
  renderHTML: ({ HTMLAttributes }) => ['figure', ['img', HTMLAttributes], ['figcaption', 0]],
  addNodeView:
    () =>
    ({ node }) => {
      const [dom, contentDOM] = [document.createElement('figure'), document.createElement('figcaption')];
      dom.append(pictureOf(node), contentDOM);
      return { dom, contentDOM };
    },
  addKeyboardShortcuts: () => ({ Enter: ({ editor }) => leaveCaption(editor) }),
});

/** Moves a cursor that is in a caption to a new paragraph. Anything but text would split the figure, and repeat its image. */
export function leaveCaption(editor: Editor): boolean {
  const { $from } = editor.state.selection;
  return (
    $from.parent.type.name === 'figure' &&
    editor.commands.insertContentAt($from.after(), { type: 'paragraph' })
  );
}

/** A link to a record names it in `data-record`, from which the server works out its current address. */
const RecordLinks = Extension.create({
  name: 'recordLinks',
  addGlobalAttributes: () => [{ types: ['link'], attributes: { 'data-record': { default: null } } }],
});

const plainMark = (tag: string): Mark =>
  Mark.create({ name: tag, parseHTML: () => [{ tag }], renderHTML: () => [tag, 0] });

const SPANS = {
  addAttributes: () => ({
    colspan: { default: 1 },
    rowspan: { default: 1 },
    colwidth: { default: null, rendered: false },
  }),
};

export const EXTENSIONS: Extensions = [
  StarterKit.configure({
    // It would add a paragraph to a value that nobody has touched.
    trailingNode: false,
    link: { openOnClick: false, defaultProtocol: 'https', HTMLAttributes: { target: null, rel: null } },
  }),
  RecordLinks,
  InlineImage,
  Figure,
  plainMark('sup'),
  plainMark('sub'),
  Table.extend({ renderHTML: () => ['table', ['tbody', 0]] }).configure({ View: null }),
  TableRow,
  TableHeader.extend(SPANS),
  TableCell.extend(SPANS),
];
