// Converts between stored HTML and the editor's document, and finds out whether that would lose anything.
import { getSchema } from '@tiptap/core';
import { DOMParser as DocumentParser, DOMSerializer, type Node as DocumentNode } from '@tiptap/pm/model';
import { ElementType, parseDocument } from 'htmlparser2';
import { EXTENSIONS } from './extensions.ts';

export type HtmlNode = ReturnType<typeof parseDocument>['children'][number];

const SCHEMA = getSchema(EXTENSIONS);

export function documentOf(html: string): DocumentNode {
  return DocumentParser.fromSchema(SCHEMA).parse(new DOMParser().parseFromString(html, 'text/html').body);
}

export function htmlOf({ content, type }: DocumentNode): string {
  // Images in a document that has no window are not fetched.
  const inert = document.implementation.createHTMLDocument();
  const { body } = inert;
  body.append(DOMSerializer.fromSchema(type.schema).serializeFragment(content, { document: inert }));

  for (const uploading of body.querySelectorAll('img[src^="blob:"]')) uploading.remove();
  for (const paragraph of body.querySelectorAll(':is(li, td, th) > p:first-child:only-of-type')) {
    paragraph.replaceWith(...paragraph.childNodes);
  }
  for (const row of body.querySelectorAll(
    'tbody > tr:first-child:not(:only-child, :has(> td, > [rowspan]))',
  )) {
    row.closest('table')?.createTHead().append(row);
  }
  while (body.lastElementChild?.matches('p') && !body.lastElementChild.hasChildNodes())
    body.lastElementChild.remove();
  return body.innerHTML;
}

/** Whether the editor would give back all of this HTML's text, elements and attributes. */
export function canRepresent(html: string): boolean {
  const given = outlineOf(html);
  // The browser's parser reports each inline style as a violation of the Content-Security-Policy.
  if (given.some(([context]) => /\bstyle\b/.test(context))) return false;
  return JSON.stringify(given) === JSON.stringify(outlineOf(htmlOf(documentOf(html))));
}

const SYNONYMS: Partial<Record<string, string>> = { b: 'strong', i: 'em', strike: 's', del: 's' };
/** The editor adds and removes these freely, as long as they have no attributes. */
const WRAPPERS = ['p', 'tbody', 'thead'];

/** Each run of text and each empty element, with the elements around it. White space and the order of nesting are left out. */
function outlineOf(html: string): [context: string, text: string][] {
  const runs: [string, string][] = [];
  function add(around: string[], text: string): void {
    const context = around.toSorted().join();
    const last = runs.at(-1);
    if (last?.[0] === context) last[1] += text;
    else runs.push([context, text]);
  }

  function visit(node: HtmlNode, around: string[]): void {
    if (node.type === ElementType.Text) {
      if (/\S/.test(node.data)) add(around, node.data.replace(/\s/g, ''));
    } else if ('attribs' in node) {
      const attributes = Object.entries(node.attribs).map((pair) => pair.join('='));
      const name = [
        SYNONYMS[node.name] ?? node.name,
        ...attributes.filter((pair) => !/^(col|row)span=1$/.test(pair)).sort(),
      ].join(' ');
      const inside = WRAPPERS.includes(name) ? around : [...around, name];
      const isEmpty = node.children.every(
        (child) => child.type === ElementType.Text && !/\S/.test(child.data),
      );
      if (isEmpty && inside.length > 0) add(inside, '\0');
      for (const child of node.children) visit(child, inside);
    } else add([...around, node.type], '\0');
  }

  for (const node of parseDocument(html).children) visit(node, []);
  return runs;
}
