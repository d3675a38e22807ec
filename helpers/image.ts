import { ID_PATTERN } from '../data/ids.ts';
import { isJsonObject } from '../data/json.ts';
import { parseRatio, RATIOS } from '../data/media/variant-address.ts';
import { didYouMean } from '../data/text/suggest.ts';
import {
  htmlOf,
  parseMediaAddress,
  parseWidth,
  sourceAttributesOf,
  type Attributes,
  type Layout,
} from './images/attributes.ts';
import { BadValue } from './kit/errors.ts';
import { htmlEscaper } from './kit/escapers.ts';
import type { Call, Helper } from './kit/helper.ts';
import { Markup, PENDING, textOf } from './kit/values.ts';

const LAYOUT_OPTIONS = ['ratio', 'sizes', 'width'];
/** None of these can hold script or styles, so escaping makes any value safe. */
const ATTRIBUTES = [
  'alt',
  'class',
  'decoding',
  'fetchpriority',
  'height',
  'id',
  'itemprop',
  'loading',
  'role',
  'title',
];
/** Each deleted image at the start of a list costs the page another pass. */
const MAX_TRIED = 5;

/**
 * `{{image post.photo sizes="50vw" ratio="16:9"}}` gives a responsive `<img>` for a file of the media library, or for
 * the first of a list. A path or a URL gives a plain one. An empty field, or a deleted or private file, gives nothing.
 */
export const image: Helper = ({ args: [given], hash, pass: { render } }) => {
  const layout = layoutOf(hash);
  const own = attributesOf(hash);
  for (const item of Array.isArray(given) ? (given.slice(0, MAX_TRIED) as unknown[]) : [given]) {
    const text = textOf(isJsonObject(item) ? item._id : item).trim();
    const id = ID_PATTERN.test(text) ? text : parseMediaAddress(text)?.id;
    if (id === undefined) {
      if (isAddress(text)) return tagOf({ src: text, width: layout.width, alt: '', ...own });
      continue;
    }
    const found = render.tasks.result({ kind: 'image', id, input: id });
    if (found === PENDING) return found;
    if (found) return tagOf({ ...sourceAttributesOf(found, layout), alt: found.alt ?? '', ...own });
  }
  return '';
};

function tagOf(attributes: Attributes): Markup {
  return new Markup(`<img${htmlOf(attributes)} />`, htmlEscaper.name);
}

function isAddress(text: string): boolean {
  return /^(https?:\/\/|data:image\/|[^:]*[/.])/i.test(text);
}

function layoutOf(hash: Call['hash']): Layout {
  const [ratioText, widthText] = [textOf(hash.ratio), textOf(hash.width)];
  const [ratio, width] = [parseRatio(ratioText), parseWidth(widthText)];
  if (ratioText && !ratio)
    throw new BadValue(hash.ratio, `image takes one of the ratios ${RATIOS.join(', ')}`);
  if (widthText && !width) throw new BadValue(hash.width, 'image takes a width in whole pixels');
  return { ratio, width, sizes: textOf(hash.sizes) || undefined };
}

/** An option whose value is missing, such as an empty field, leaves the default in place. */
function attributesOf(hash: Call['hash']): Attributes {
  const attributes: Attributes = {
    loading: hash.fetchpriority === 'high' ? 'eager' : 'lazy',
    decoding: 'async',
  };
  for (const [name, value] of Object.entries(hash)) {
    if (LAYOUT_OPTIONS.includes(name)) continue;
    if (!ATTRIBUTES.includes(name) && !/^(data|aria)-[\w-]+$/.test(name))
      throw new Error(
        `image has no option "${name}".${didYouMean(name, [...LAYOUT_OPTIONS, ...ATTRIBUTES])}`,
      );
    if (value !== undefined && value !== null) attributes[name] = textOf(value);
  }
  return attributes;
}
