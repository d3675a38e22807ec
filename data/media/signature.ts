/** How JPEG, PNG, GIF, WebP, TIFF and HEIF files begin, read as Latin-1. AVIF and HEIC are kinds of HEIF. */
const IMAGE_SIGNATURE =
  /^(\xff\xd8\xff|\x89PNG|GIF8|RIFF....WEBP|II[*+]\0|MM\0[*+]|....ftyp(he[iv][cxms]|mif[12]|msf1|avi[fs]))/s;

export const SIGNATURE_BYTES = 12;

export function hasImageSignature(start: Buffer): boolean {
  return IMAGE_SIGNATURE.test(start.toString('latin1', 0, SIGNATURE_BYTES));
}

export function isPng(start: Buffer): boolean {
  return start.toString('latin1', 0, 4) === '\x89PNG';
}
