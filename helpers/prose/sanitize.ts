import type { IOptions } from 'sanitize-html';
import { loadSanitizer } from '../kit/libraries.ts';

const MORE_TAGS = [
  'audio',
  'del',
  'details',
  'img',
  'input',
  'ins',
  'picture',
  'source',
  'summary',
  'track',
  'video',
];
const MORE_SCHEMES = ['geo', 'sms', 'webcal', 'xmpp'];
const PLAYER = ['src', 'controls', 'loop', 'muted', 'preload'];

const ATTRIBUTES: IOptions['allowedAttributes'] = {
  '*': ['id', 'lang', 'dir'],
  a: ['href', 'title', 'name', 'aria-label'],
  abbr: ['title'],
  audio: PLAYER,
  details: ['open'],
  img: ['src', 'alt', 'title', 'width', 'height'],
  input: ['type', 'checked', 'disabled'],
  ol: ['start'],
  source: ['src', 'srcset', 'type', 'media', 'sizes'],
  td: ['align', 'colspan', 'rowspan'],
  th: ['align', 'colspan', 'rowspan'],
  time: ['datetime'],
  track: ['src', 'kind', 'srclang', 'label', 'default'],
  video: [...PLAYER, 'poster', 'width', 'height', 'autoplay', 'playsinline'],
};

/** These are printed with `=""`, since XML has no attribute without a value. */
const MAY_BE_EMPTY = [
  'alt',
  'autoplay',
  'checked',
  'controls',
  'default',
  'disabled',
  'loop',
  'muted',
  'open',
  'playsinline',
];

/** Removes all that could run. The result is well-formed XML too, so a feed can hold it. */
export function sanitize(html: string): string {
  const sanitizeHtml = loadSanitizer();
  const { defaults } = sanitizeHtml;
  // The library's typings lack one of its options.
  const options: IOptions & { allowedEmptyAttributes: string[] } = {
    allowedTags: [...defaults.allowedTags, ...MORE_TAGS],
    allowedAttributes: ATTRIBUTES,
    allowedEmptyAttributes: MAY_BE_EMPTY,
    nonBooleanAttributes: ['*'],
    allowedClasses: { code: ['language-*'], section: ['footnotes'] },
    allowedSchemes: [...defaults.allowedSchemes, ...MORE_SCHEMES],
    allowedSchemesAppliedToAttributes: [...defaults.allowedSchemesAppliedToAttributes, 'poster'],
    selfClosing: [...defaults.selfClosing, 'col', 'source', 'track', 'wbr'],
    // The boxes of a task list are the only inputs that Markdown makes.
    exclusiveFilter: ({ tag, attribs }) => tag === 'input' && attribs.type !== 'checkbox',
  };
  return sanitizeHtml(html, options);
}
