import { isUtf8 } from 'node:buffer';

/** The `charset` parameter of a Content-Type header. */
export function charsetOf(contentType = ''): string | undefined {
  return /;\s*charset\s*=\s*["']?([\w.:-]{1,40})/i.exec(contentType)?.[1];
}

/** The standard name of a charset, or undefined for an unknown one. As in browsers, ISO-8859-1 means Windows-1252. */
export function encodingOf(charset: string | undefined): string | undefined {
  if (charset === undefined) return 'utf-8';
  try {
    return new TextDecoder(charset.replace(/^cp-?(?=125)/i, 'windows-')).encoding;
  } catch {
    return undefined;
  }
}

/**
 * Whether the bytes are to be read as UTF-8. Many HTTP clients label UTF-8 as ISO-8859-1 by default, and real Western
 * text is almost never valid UTF-8 by chance.
 */
export function readsAsUtf8(bytes: Buffer, encoding: string | undefined): boolean {
  return (encoding === undefined || encoding === 'utf-8' || encoding === 'windows-1252') && isUtf8(bytes);
}

/** Decodes bytes by the result of `encodingOf`. Returns undefined if they are not valid text in that encoding. */
export function decodeBytes(bytes: Buffer, encoding: string | undefined): string | undefined {
  if (readsAsUtf8(bytes, encoding)) return bytes.toString();
  if (encoding === undefined) return undefined;
  // The label "UTF-16" leaves the byte order to the byte-order mark.
  const isBigEndian = encoding === 'utf-16le' && bytes[0] === 0xfe && bytes[1] === 0xff;
  const decoder = new TextDecoder(isBigEndian ? 'utf-16be' : encoding, { fatal: true });
  try {
    // Unless it streams, Node 20 reads Windows-1252 as Latin-1, which has no euro sign and no curly quotes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

/** The text of a body, by the charset of its Content-Type. Bytes that are not valid text become U+FFFD. */
export function decodeBody(bytes: Buffer, contentType: string | undefined): string {
  return decodeBytes(bytes, encodingOf(charsetOf(contentType))) ?? bytes.toString();
}
