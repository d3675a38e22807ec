import { AppError } from '../../data/errors.ts';
import { decodeBytes, encodingOf } from '../../data/text/charsets.ts';
import { parametersOf, type Parameters } from './parameters.ts';

/** A form's field before its bytes are decoded, since `_charset_` may come after it. */
export interface RawField {
  name: Buffer;
  value: Buffer;
  /** Set if the field is a part with a charset of its own. */
  charset?: string | undefined;
}

/** A browser fills a hidden input of this name with the charset in which it encodes the form. */
export const CHARSET_FIELD = '_charset_';
const CHARSET_FIELD_BYTES = Buffer.from(CHARSET_FIELD);

/** The charset that this field announces, if it is `_charset_`. */
export function charsetNamedBy({ name, value }: RawField): string | undefined {
  const isCharset = value.length > 0 && name.equals(CHARSET_FIELD_BYTES);
  return isCharset ? value.toString('latin1', 0, 40) : undefined;
}

interface Decoding {
  /** From the request's Content-Type. */
  charset: string | undefined;
  /** Refuses bytes that are not valid text, which otherwise become U+FFFD. */
  isStrict: boolean;
}

/** Decodes each field by its own charset, or the request's, or that of `_charset_`, or else as UTF-8. */
export function decodeFields(
  fields: readonly RawField[],
  { charset: declared, isStrict }: Decoding,
): Parameters {
  const formCharset = declared ?? fields.map(charsetNamedBy).find(Boolean);
  const named = encodingOf(formCharset);
  // A form's syntax is ASCII, so by the HTML standard a form that names UTF-16 is sent in UTF-8.
  const formEncoding = named?.startsWith('utf-16') ? 'utf-8' : named;

  return parametersOf(
    fields.map((field) => {
      const name = decodeBytes(field.name, formEncoding);
      const value = decodeBytes(field.value, field.charset ? encodingOf(field.charset) : formEncoding);
      if (isStrict && name === undefined) throw undecodable('The name of a field', formCharset);
      if (isStrict && value === undefined)
        throw undecodable(`The field "${name?.slice(0, 100) ?? ''}"`, field.charset ?? formCharset);
      return [name ?? field.name.toString(), value ?? field.value.toString()];
    }),
  );
}

/** `subject` is as in "The body". */
export function undecodable(subject: string, charset = 'UTF-8'): AppError {
  if (encodingOf(charset) === undefined)
    return new AppError(
      415,
      `${subject} is in the charset "${charset}", which is not supported. Send UTF-8.`,
    );
  const advice = `Send UTF-8, or name the charset in the Content-Type header or in a form's ${CHARSET_FIELD} field.`;
  return new AppError(400, `${subject} is not valid ${charset.toUpperCase()}. ${advice}`);
}

const [AMPERSAND, EQUALS, PLUS, PERCENT, SPACE = 0] = Buffer.from('&=+% ');

/** Splits a urlencoded body. URLSearchParams cannot, because it reads every escape as UTF-8. */
export function splitUrlencoded(body: Buffer): RawField[] {
  const fields: RawField[] = [];
  const unescaped = Buffer.allocUnsafe(body.length);
  let [start, end] = [0, 0];
  let nameEnd: number | undefined;
  for (let at = 0; at <= body.length; at++) {
    const byte = body[at];
    if (byte === undefined || byte === AMPERSAND) {
      if (end > start || nameEnd !== undefined) {
        nameEnd ??= end;
        fields.push({ name: unescaped.subarray(start, nameEnd), value: unescaped.subarray(nameEnd, end) });
      }
      start = end;
      nameEnd = undefined;
    } else if (byte === EQUALS && nameEnd === undefined) nameEnd = end;
    else {
      const escaped = byte === PERCENT ? hexDigit(body[at + 1]) * 16 + hexDigit(body[at + 2]) : NaN;
      if (Number.isNaN(escaped)) unescaped[end++] = byte === PLUS ? SPACE : byte;
      else {
        unescaped[end++] = escaped;
        at += 2;
      }
    }
  }
  return fields;
}

function hexDigit(byte = 0): number {
  return parseInt(String.fromCharCode(byte), 16);
}
