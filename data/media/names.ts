import { lookup } from 'mime-types';

const MAX_NAME_LENGTH = 255;
const UNKNOWN = 'application/octet-stream';

/** The client's file name, without any folder or unprintable characters. A long name keeps its end. */
export function fileNameOf(given: string): string {
  const name = given.split(/[\\/]/).at(-1) ?? '';
  const shown = name.slice(-MAX_NAME_LENGTH).replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}]/gu, '');
  return shown.trim().normalize() || 'file';
}

/** The declared MIME type, or the extension's if the client declared a generic type. */
export function mediaTypeOf(declared: string, name: string): string {
  const type = declared.replace(/;.*/s, '').trim().toLowerCase();
  const stated = /^[\w.+-]{1,127}\/[\w.+-]{1,127}$/.test(type) ? type : UNKNOWN;
  if (stated !== UNKNOWN && stated !== 'text/plain') return stated;
  return (name.includes('.') && lookup(name)) || stated;
}
