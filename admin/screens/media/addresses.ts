import { urlOf, type Output } from '../../api/client.ts';

export type MediaFile = Output<'POST /media'>;
export type ImageSize = 't' | 'w' | 'l';

export function isImage({ mediatype }: MediaFile): boolean {
  return mediatype.startsWith('image/');
}

/** Where the admin loads a file from. The site's own addresses may be on another host, and serve no private file. */
export function bytesUrlOf({ _id: id, version }: MediaFile, size?: ImageSize): string {
  return urlOf('GET /media/bytes', { id, size, version });
}

/** An image's address in a text. The `w` makes it responsive in every page that shows the text. */
export function addressInTextOf({ _id }: MediaFile): string {
  return `/media/${_id}?w=1600`;
}

/** Where the admin loads an image of a text from. It is undefined for one that is not the site's own. */
export function previewUrlOf(address: string): string | undefined {
  const name = /^\/media\/([^/?#]+?)(?:\.v\d+)?(?:[?#]|$)/.exec(address)?.[1];
  if (name === undefined) return undefined;
  // Unlike `decodeURIComponent`, this does not throw on a stray percent sign.
  const id = new URLSearchParams(`id=${name.replace(/[+&]/g, encodeURIComponent)}`).get('id') ?? name;
  return urlOf('GET /media/bytes', { id, size: 'w' });
}
