// Makes the library's images in a piece of HTML responsive. What a tag already says is kept.
import type { LibraryImage } from '../../data/media/shape.ts';
import { parseRatio, THUMBNAIL_SIZES, THUMBNAIL_WIDTHS } from '../../data/media/variant-address.ts';
import { unescapeHtml } from '../kit/escapers.ts';
import { htmlOf, parseMediaAddress, parseWidth, sourceAttributesOf, type Attributes } from './attributes.ts';

/** Comments and raw text are matched too, so that what looks like a tag inside them is passed over. */
const TOKEN =
  /<!--.*?(?:-->|$)|<(script|style|textarea|title)[\s>].*?(?:<\/\1|$)|(<img\s(?:[^<>"']|"[^"<]*"|'[^'<]*'){1,2000}>)/gis;
const ATTRIBUTE = /\s([^\s=>/]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]*)))?/g;
/** Any further images stay as they were written. */
const MAX_IMAGES = 1000;

/** An `<img>` that shows a file of the library, and has no `srcset`. */
interface ImageTag {
  index: number;
  text: string;
  id: string;
  query: URLSearchParams;
  written: ReadonlyMap<string, string>;
}

export function findImageTags(html: string): ImageTag[] {
  const tags: ImageTag[] = [];
  for (const { index, 2: text } of html.matchAll(TOKEN)) {
    if (!text?.includes('/media/')) continue;
    const written = new Map<string, string>();
    for (const [, name = '', double, single, bare] of text.matchAll(ATTRIBUTE))
      written.set(name.toLowerCase(), double ?? single ?? bare ?? '');
    const address = parseMediaAddress(unescapeHtml(written.get('src') ?? ''));
    if (address && !written.has('srcset')) tags.push({ index, text, written, ...address });
    if (tags.length === MAX_IMAGES) break;
  }
  return tags;
}

/** `defaults` are added to each tag that lacks them. A tag whose file is not among `images` is left alone. */
export function withResponsiveImages(
  html: string,
  tags: readonly ImageTag[],
  images: ReadonlyMap<string, LibraryImage | undefined>,
  defaults: { sizes?: string | undefined; style?: string },
): string {
  let [result, from] = ['', 0];
  for (const tag of tags) {
    const image = images.get(tag.id);
    if (!image) continue;
    result += html.slice(from, tag.index) + rewritten(tag, image, defaults);
    from = tag.index + tag.text.length;
  }
  return result + html.slice(from);
}

function rewritten(
  { text, query, written }: ImageTag,
  image: LibraryImage,
  { sizes, style }: { sizes?: string | undefined; style?: string },
): string {
  const thumbnail = THUMBNAIL_SIZES.find((size) => size === query.get('s'));
  const asked = thumbnail ? THUMBNAIL_WIDTHS[thumbnail] : parseWidth(query.get('w'));
  const width = parseWidth(written.get('width')) ?? (asked && Math.min(asked, image.shape?.width ?? 0));
  const ratio = parseRatio(query.get('ratio') ?? '');
  const source = sourceAttributesOf(image, { width: width || undefined, ratio, sizes });
  const added: Attributes = { ...source, alt: image.alt ?? '', loading: 'lazy', decoding: 'async', style };
  // Half of a size would distort the image beside another half that the author chose.
  const isSizedByAuthor =
    written.has('height') || (written.has('width') && written.get('width') !== `${source.width}`);
  if (isSizedByAuthor) added.width = added.height = added.style = undefined;
  if (written.get('fetchpriority') === 'high') added.loading = undefined;

  const kept = text.replace(ATTRIBUTE, (attribute, given: string) => {
    const name = given.toLowerCase();
    // Markdown gives an empty `alt` to an image that has none.
    if (name === 'src' || (name === 'alt' && written.get('alt') === '')) return '';
    if (Object.hasOwn(added, name)) added[name] = undefined;
    return attribute;
  });
  return `<img${htmlOf(added)}${kept.slice('<img'.length)}`;
}
