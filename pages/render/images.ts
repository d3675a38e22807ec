import { createMicroBatcher } from '../../data/async/micro-batch.ts';
import type { DataReads } from '../../data/cache/reads.ts';
import type { Media } from '../../data/media/media.ts';
import type { LibraryImage } from '../../data/media/shape.ts';
import { findImageTags, withResponsiveImages } from '../../helpers/images/in-html.ts';

/** The task of `{{image}}`, for one render. All the images that a pass asks for are read together. */
export function createImageLoader(
  media: Media,
  reads: DataReads,
): (id: string) => Promise<LibraryImage | undefined> {
  const join = createMicroBatcher<string, Map<string, LibraryImage>>();
  return async (id) => (await join('', id, (ids) => media.images(ids, reads))).result.get(id);
}

/** An `<img>` opts in by the `?w=` in its address, as those do that the admin's editors insert. */
export async function finishImages(
  html: string,
  media: Media,
  reads: DataReads | undefined,
): Promise<string> {
  if (!/\/media\/[\w.]{24,40}\?w(=|&#x3D;)/.test(html)) return html;
  const tags = findImageTags(html).filter(({ query }) => query.has('w'));
  if (tags.length === 0) return html;
  const images = await media.images([...new Set(tags.map(({ id }) => id))], reads);
  // The site's styles may limit an image's width alone, which would distort one that is given a height.
  return withResponsiveImages(html, tags, images, { style: 'height:auto' });
}
