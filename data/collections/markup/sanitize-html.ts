import sanitizeHtml, { type IOptions } from 'sanitize-html';

export interface Sanitized {
  text: string;
  /** What was taken out, as an author would name it: `<script>`, `onclick`. */
  removed: string[];
}

/** Lengths, keywords, colours and font names. Without `url()` and escapes, a style can load nothing. */
const STYLE_VALUE = /^(?:[\w\s#%.,'"-]|(?:rgb|hsl)a?\([\d\s.,%/]*\))+$/;
const STYLE_PROPERTIES = `background-color border border-collapse color float font-family font-size font-style
  font-weight height line-height list-style-type margin margin-bottom margin-left margin-right margin-top max-width
  padding text-align text-decoration vertical-align width`.split(/\s+/);

const CELL = ['colspan', 'rowspan', 'align', 'valign', 'width', 'scope', 'headers'];
const PLAYER = ['src', 'controls', 'loop', 'muted', 'preload'];

const POLICY: IOptions = {
  allowedTags: [
    ...sanitizeHtml.defaults.allowedTags,
    ...['img', 'del', 'ins', 'strike', 'details', 'summary', 'video', 'audio', 'source', 'track', 'iframe'],
  ],
  allowedAttributes: {
    '*': ['id', 'class', 'title', 'lang', 'dir', 'style', 'align', 'role', 'aria-*'],
    a: ['href', 'name', 'target', 'rel', 'download', 'data-record'],
    img: ['src', 'srcset', 'sizes', 'alt', 'width', 'height', 'loading'],
    ol: ['start', 'type', 'reversed'],
    table: ['border', 'cellpadding', 'cellspacing', 'width'],
    col: ['span', 'width'],
    td: CELL,
    th: CELL,
    blockquote: ['cite'],
    time: ['datetime'],
    details: ['open'],
    audio: PLAYER,
    video: [...PLAYER, 'poster', 'width', 'height', 'playsinline'],
    source: ['src', 'type'],
    track: ['src', 'kind', 'srclang', 'label', 'default'],
    iframe: [
      'src',
      'width',
      'height',
      'allow',
      'allowfullscreen',
      'frameborder',
      'loading',
      'referrerpolicy',
    ],
  },
  allowedStyles: { '*': Object.fromEntries(STYLE_PROPERTIES.map((property) => [property, [STYLE_VALUE]])) },
  allowedSchemes: ['http', 'https', 'ftp', 'mailto', 'tel', 'sms'],
  allowedSchemesAppliedToAttributes: ['href', 'src', 'cite', 'poster'],
  // A video player runs on its own origin, and not on the site's.
  allowedIframeHostnames: ['www.youtube.com', 'www.youtube-nocookie.com', 'player.vimeo.com'],
  allowIframeRelativeUrls: false,
  exclusiveFilter: ({ tag, attribs }) =>
    (tag === 'iframe' && !attribs.src) || (tag === 'img' && !attribs.src && !attribs.srcset),
  selfClosing: [...sanitizeHtml.defaults.selfClosing, 'col', 'source', 'track', 'wbr'],
};

/** Whether it begins and ends with a tag, and has no text between its top-level elements. */
export function isAllElements(html: string): boolean {
  if (!/^\s*<[a-z][a-z\d-]*[\s/>]/i.test(html) || !html.trimEnd().endsWith('>')) return false;
  const outside: string[] = [];
  sanitizeHtml(html, {
    textFilter(text, parent) {
      if (!parent) outside.push(text);
      return '';
    },
  });
  return outside.join('').trim() === '';
}

/** Removes all that is not on the allow-list, and writes the rest as a browser's `innerHTML` would. */
export function sanitize(html: string): Sanitized {
  const given = parse(html);
  const text = given.output.replaceAll(' />', '>').replaceAll('\u00a0', '&nbsp;');
  if (text === html) return { text, removed: [] };

  const kept = parse(text).counts;
  const lost = [...given.counts].filter(([part, count]) => count > (kept.get(part) ?? 0));
  const parts = lost.map(([part]) => part.split(' '));
  const tags = parts.filter((part) => part.length === 1).map(([tag]) => tag);
  const removed = parts.flatMap(([tag, attribute]) => {
    if (attribute === undefined) return `<${tag}>`;
    return tags.includes(tag) ? [] : `the ${attribute} of <${tag}>`;
  });
  return { text, removed: html.includes('<!--') ? [...removed, 'a comment'] : removed };
}

/** Also counts each tag, and each tag's attributes, since the library does not say what it removes. */
function parse(html: string): { output: string; counts: Map<string, number> } {
  const counts = new Map<string, number>();
  const count = (part: string, by = 1): void => void counts.set(part, (counts.get(part) ?? 0) + by);
  const output = sanitizeHtml(html, {
    ...POLICY,
    onOpenTag(tag, attributes) {
      count(tag);
      for (const [name, value] of Object.entries(attributes)) {
        // A style and a set of sources are filtered a member at a time.
        const members = name === 'style' || name === 'srcset' ? value.split(/[;,]/) : [value];
        count(`${tag} ${name}`, members.filter((member) => member.trim() !== '').length);
      }
    },
  });
  return { output, counts };
}

export const EMBED = /<(script|iframe)\b[^<>]*>.*?<\/\1>/gis;

/**
 * Like `sanitize`, but keeps each script and frame that `trusted` has too, character for character. So an editor can
 * mend a typo beside a developer's booking widget.
 */
export function sanitizeAround(html: string, trusted: readonly string[]): Sanitized {
  const known = new Set(trusted.flatMap((text) => text.match(EMBED) ?? []));
  if (known.size === 0) return sanitize(html);
  const embeds: string[] = [];
  // The placeholder is an element, so in an attribute or a comment it is escaped or removed, and is not put back.
  const { text, removed } = sanitize(
    html.replace(EMBED, (embed) => (known.has(embed) ? `<wbr id="embed-${embeds.push(embed) - 1}">` : embed)),
  );
  const placeholder = /<wbr id="embed-(\d+)">/g;
  return { text: text.replace(placeholder, (tag, index: string) => embeds[Number(index)] ?? tag), removed };
}
