// Turns the shortcodes that WordPress itself knows into HTML. Those of plug-ins are removed, and their content stays.
import {
  codeBlock,
  embed,
  escapeHtml,
  figure,
  image,
  player,
  readArguments,
  type Warn,
} from '../bodies/markup.ts';
import type { Body } from '../content.ts';
import { isImage } from '../file-types.ts';
import { plainTextOf } from '../text.ts';

interface Shortcode {
  named: Partial<Record<string, string>>;
  positional: string[];
  content: string;
}

type Handler = (shortcode: Shortcode, body: Body, warn: Warn) => string;

/** Code and the tags of HTML are matched too, so that the brackets in them are passed over. */
const SHORTCODE =
  /<(pre|code)\b[^]*?<\/\1>|<[a-z!][^<>]*>|\[(\[?)(\/?)([a-z][\w-]*)(?=[\s\]/=])([^[\]]*)\](\]?)/gi;

const caption: Handler = ({ named, content }) => {
  const [, picture = content, text = ''] =
    /^\s*((?:<a\b[^>]*>\s*)?<img\b[^>]*>(?:\s*<\/a>)?)([^]*)$/i.exec(content) ?? [];
  return figure(picture, named.caption ?? text.trim(), named.align);
};

const gallery: Handler = ({ named }, { attachments = [], number }, warn) => {
  const ids = (named.ids ?? named.include)?.match(/\d+/g);
  const excluded: string[] = named.exclude?.match(/\d+/g) ?? [];
  const shown = ids
    ? ids.flatMap((id) => attachments.find((attachment) => attachment.number === id) ?? [])
    : attachments
        .filter(
          (attachment) => attachment.parent === (named.id ?? number) && !excluded.includes(attachment.number),
        )
        .filter(({ url }) => isImage(url))
        .sort((a, b) => a.order - b.order);
  if (shown.length < (ids?.length ?? 1)) warn('A [gallery] shows images that are not in the export.');
  const figures = shown.map(({ url, alt, caption: text }) => figure(image(url, alt), escapeHtml(text)));
  return figures.length > 0 ? `<div class="gallery">${figures.join('')}</div>` : '';
};

const embedded: Handler = ({ named, positional, content }, _body, warn) =>
  embed(plainTextOf(content) || (named.src ?? named.url ?? positional[0] ?? '').replace(/^=/, ''), warn);

const vimeo: Handler = (shortcode, body, warn) => {
  const id = shortcode.named.id ?? shortcode.positional[0] ?? '';
  return /^\d+$/.test(id) ? embed(`https://vimeo.com/${id}`, warn) : embedded(shortcode, body, warn);
};

const playing =
  (tag: 'audio' | 'video'): Handler =>
  ({ named, positional }) =>
    player(
      tag,
      [named.src, named.mp3, named.mp4, named.m4a, named.webm, named.ogg, positional[0]].find(Boolean) ?? '',
    );

const code: Handler = ({ named, content }) => codeBlock(content.trim(), named.language ?? named.lang);

const HANDLERS = new Map<string, Handler>([
  ['caption', caption],
  ['wp_caption', caption],
  ['gallery', gallery],
  ['embed', embedded],
  ['youtube', embedded],
  ['vimeo', vimeo],
  ['audio', playing('audio')],
  ['video', playing('video')],
  ['code', code],
  ['sourcecode', code],
]);

export function expandShortcodes(body: Body, warn: Warn): string {
  const { text } = body;
  const pattern = new RegExp(SHORTCODE);
  let [html, position] = ['', 0];
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const [whole, , opening, slash, name, rest = '', closing = ''] = match;
    if (name === undefined) continue;
    html += text.slice(position, match.index);
    position = pattern.lastIndex;
    const handler = HANDLERS.get(name);
    const endTag = `[/${name}]`;
    const end = text.indexOf(endTag, position);

    if (opening && closing) html += whole.slice(1, -1);
    else if (opening && end >= 0 && text[end + endTag.length] === ']') {
      html += text.slice(match.index + 1, end + endTag.length);
      pattern.lastIndex = position = end + endTag.length + 1;
    } else if (handler && !slash) {
      const encloses = end >= 0 && !text.slice(position, end).includes(`[${name}`);
      const content = encloses ? text.slice(position, end) : '';
      if (encloses) pattern.lastIndex = position = end + endTag.length;
      html += handler({ ...readArguments(rest), content }, body, warn);
    } else if (slash || end >= 0 || /[\w"']=|^=http|\/$/.test(rest) || (rest === '' && name.includes('_'))) {
      if (!slash) warn(`The shortcode [${name}] was removed. Any text inside it stays.`, whole);
    } else {
      // Prose has brackets too, as in [sic], so this may or may not be a shortcode.
      const isAlone = /(^|\n|>)$/.test(html.slice(-1)) && /^($|\n|<)/.test(text.charAt(position));
      if (isAlone || (name.includes('-') && rest === ''))
        warn(`[${name}] may be a shortcode. It stays as text.`, whole);
      html += whole;
    }
  }
  return html + text.slice(position);
}
