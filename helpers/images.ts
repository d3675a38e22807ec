import type { LibraryImage } from '../data/media/shape.ts';
import { findImageTags, withResponsiveImages } from './images/in-html.ts';
import { runSized, type Helper } from './kit/helper.ts';
import { PENDING, textOf } from './kit/values.ts';

/**
 * `{{{images post.body sizes="40rem"}}}` gives the HTML with each image of the media library made responsive. It does
 * not sanitize the HTML, so it needs triple braces, as the field alone does.
 */
export const images: Helper = ({ args: [given], hash, pass: { render } }) => {
  const html = textOf(given);
  const tags = runSized(html.length, render, () => findImageTags(html));
  const found = new Map<string, LibraryImage | undefined>();
  let isPending = false;
  for (const { id } of tags) {
    const result = render.tasks.result({ kind: 'image', id, input: id });
    if (result === PENDING) isPending = true;
    else found.set(id, result);
  }
  return isPending
    ? PENDING
    : withResponsiveImages(html, tags, found, { sizes: textOf(hash.sizes) || undefined });
};
