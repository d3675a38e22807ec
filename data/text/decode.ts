import { isUtf8 } from 'node:buffer';
import { SourceError } from '../errors.ts';
import { jsonSyntaxError } from './json-syntax.ts';

/** The text of a file as editors save it: UTF-8 or UTF-16, less any byte-order mark. Other bytes are refused. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const encoding = utf16Of(bytes) ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const lines = Buffer.from(bytes).toString('latin1').split('\n');
    const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
    const reason = `This is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`;
    throw new SourceError(file, encoding === 'utf-8' ? line : undefined, reason);
  }
}

/** Detects UTF-16 by its byte-order mark, or by a NUL byte in the first character, which UTF-8 text never has. */
export function utf16Of([first, second]: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return undefined;
}

/** Parses JSON as people write it by hand, with comments and trailing commas. A syntax error names its line. */
export async function parseJsonFile(bytes: Uint8Array, file: string): Promise<unknown> {
  const text = decodeText(bytes, file);
  try {
    return JSON.parse(text);
  } catch {
    const { default: JSON5 } = await import('json5');
    try {
      return JSON5.parse(text);
    } catch (error) {
      const { line, reason } = jsonSyntaxError(error, text);
      throw new SourceError(file, line, reason);
    }
  }
}
