// Real exports are often not well-formed XML, so this uses a forgiving parser, and checks what matters itself: that the
// file is whole, and that no item runs into the next.
import { Parser } from 'htmlparser2';
import { SourceError } from '../../../data/errors.ts';
import { limitError, type Limits } from '../../../data/limits.ts';
import { startTag } from '../bodies/markup.ts';

export interface XmlElement {
  /** With the prefix that WordPress gives its namespace, whatever the file calls it. */
  name: string;
  line: number;
  attributes: Partial<Record<string, string>>;
  text: string;
  children: XmlElement[];
}

const PREFIXES: [namespace: RegExp, prefix: string][] = [
  [/wordpress\.org\/export\/.*excerpt/, 'excerpt'],
  [/wordpress\.org\/export\//, 'wp'],
  [/purl\.org\/rss\/1\.0\/modules\/content/, 'content'],
  [/purl\.org\/dc\/elements/, 'dc'],
];

/** These hold HTML, which some programs write without escaping it. */
const HOLDS_HTML = new Set(['title', 'content:encoded', 'excerpt:encoded']);

export const NOT_WORDPRESS =
  'This is not a WordPress export. Make one in WordPress under Tools, Export, which gives an XML file.';

/** Streams the children of the export's `<channel>`. */
export async function* channelElements(
  chunks: AsyncIterable<string>,
  file: string,
  limits: Limits,
): AsyncGenerator<XmlElement> {
  const prefixes = new Map<string, string>();
  const open: XmlElement[] = [];
  const finished: XmlElement[] = [];
  const position = createLineCounter();
  let channel = 'ahead' as 'ahead' | 'open' | 'closed';
  let [htmlDepth, startedAt] = [0, 0];

  const refuse = (reason: string, line = position.lineAt(parser.endIndex)): never => {
    throw new SourceError(file, line, reason);
  };
  const refuseUnclosed = (): never =>
    refuse(
      `The <${open[0]?.name ?? 'channel'}> that begins here is damaged: it does not end where it should.`,
      open[0]?.line,
    );

  function onOpen(tag: string, attributes: Record<string, string>): void {
    const parent = open.at(-1);
    const name = tag.replace(/^[^:]+(?=:)/, (prefix) => prefixes.get(prefix) ?? prefix);
    if (parent && name === 'item') refuseUnclosed();
    if (parent && HOLDS_HTML.has(parent.name)) {
      if (name.startsWith('wp:')) refuseUnclosed();
      parent.text += startTag(tag, attributes);
      htmlDepth++;
    } else if (channel === 'open') {
      const element = { name, line: position.lineAt(parser.endIndex), attributes, text: '', children: [] };
      if (parent) parent.children.push(element);
      else startedAt = parser.endIndex;
      open.push(element);
    } else if (name === 'channel') channel = 'open';
    for (const [attribute, namespace] of parent ? [] : Object.entries(attributes)) {
      const known = attribute.startsWith('xmlns:') && PREFIXES.find(([pattern]) => pattern.test(namespace));
      if (known) prefixes.set(attribute.slice('xmlns:'.length), known[1]);
    }
  }

  function onClose(tag: string, isImplied: boolean): void {
    const element = open.at(-1);
    if (element && htmlDepth > 0) {
      htmlDepth--;
      if (!isImplied) element.text += `</${tag}>`;
    } else if (element) {
      if (isImplied && open.length === 1 && element.name === 'item') refuseUnclosed();
      open.pop();
      if (open.length === 0) finished.push(element);
    } else if (tag === 'channel') channel = 'closed';
  }

  function onText(text: string): void {
    const element = open.at(-1);
    if (element) element.text += text;
  }

  const parser: Parser = new Parser(
    { onopentag: onOpen, onclosetag: onClose, ontext: onText },
    { xmlMode: true },
  );
  for await (const chunk of chunks) {
    // XML allows no control characters, but WordPress exports those that were pasted into a post.
    const text = chunk.replace(/[^\P{Cc}\t\n\r]/gu, '');
    const length = position.add(text);
    parser.write(text);
    if (finished.length > 0 && open.length === 0) startedAt = length - text.length;
    if (length - startedAt > limits.bodyBytes)
      refuse(
        open[0] ? limitError(413, 'This item', 'bodyBytes', limits).message : NOT_WORDPRESS,
        open[0]?.line,
      );
    yield* finished.splice(0);
  }
  if (channel === 'ahead') refuse(NOT_WORDPRESS, 1);
  if (channel === 'open') {
    const within = open[0] ? `the <${open[0].name}> that begins here` : 'its <channel>';
    refuse(`The file is cut short: it ends inside ${within}. Export it again.`, open[0]?.line);
  }
}

/** Gives the line of an offset in the latest chunk. Offsets must not decrease. */
function createLineCounter(): { add: (chunk: string) => number; lineAt: (offset: number) => number } {
  let [chunk, start, counted, line] = ['', 0, 0, 1];
  function lineAt(offset: number): number {
    for (const end = Math.min(offset - start, chunk.length); counted < end; counted++)
      if (chunk[counted] === '\n') line++;
    return line;
  }
  return {
    lineAt,
    add(next) {
      lineAt(Infinity);
      [chunk, start, counted] = [next, start + chunk.length, 0];
      return start + chunk.length;
    },
  };
}

export function childrenOf({ children }: XmlElement, name: string): XmlElement[] {
  return children.filter((child) => child.name === name);
}

/** The text of the first child with this name, or an empty string. */
export function childText({ children }: XmlElement, name: string): string {
  return children.find((child) => child.name === name)?.text.trim() ?? '';
}
