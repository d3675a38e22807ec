import { setImmediate as nextTurn } from 'node:timers/promises';
import { TextDecoder } from 'node:util';
import { SaxesParser } from 'saxes';
import { utf16Of } from '../../text/decode.ts';

export type Attributes = Partial<Record<string, string>>;

/** Names are passed without their namespace prefixes, which vary between programs. */
export interface XmlHandlers {
  open?: (name: string, attributes: Attributes) => void;
  text?: (text: string) => void;
  close?: (name: string) => void;
}

/** The parser buffers a text node until its tag closes. */
const MAX_TEXT_BYTES = 32 * 1024 * 1024;

/** Feeds the handlers, and yields after each chunk. */
export async function* walkXml(chunks: AsyncIterable<Buffer>, handlers: XmlHandlers): AsyncGenerator<void> {
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  const parser = new SaxesParser({ position: false, xmlns: false } as const);
  let bytesSinceTag = 0;
  parser.on('opentag', ({ name, attributes }) => handlers.open?.(local(name), attributes));
  parser.on('text', (text) => handlers.text?.(text));
  parser.on('cdata', (text) => handlers.text?.(text));
  parser.on('closetag', ({ name }) => {
    bytesSinceTag = 0;
    handlers.close?.(local(name));
  });

  let decoder: TextDecoder | undefined;
  for await (const chunk of chunks) {
    decoder ??= new TextDecoder(utf16Of(chunk) ?? 'utf-8', { fatal: true });
    if ((bytesSinceTag += chunk.length) > MAX_TEXT_BYTES) throw new Error('a cell is too large');
    parser.write(decoder.decode(chunk, { stream: true }));
    yield;
    await nextTurn();
  }
  parser.close();
}

export async function readXml(chunks: AsyncIterable<Buffer>, handlers: XmlHandlers): Promise<void> {
  const walk = walkXml(chunks, handlers);
  while (!(await walk.next()).done);
}
