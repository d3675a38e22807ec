// The HTML that stands in for other systems' shortcodes and cards. All of it is sanitized afterwards.

/** Adds a sentence to the report, about the body that is being converted. `detail` quotes the part. */
export type Warn = (message: string, detail?: string) => void;

const ENTITIES: Partial<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

const YOUTUBE =
  /^(?:https?:)?\/\/(?:(?:www\.|m\.)?youtube(?:-nocookie)?\.com\/(?:watch\?(?:\S*&)?v=|embed\/|shorts\/|v\/)|youtu\.be\/)([\w-]{11})(?![\w-])/i;
const VIMEO = /^(?:https?:)?\/\/(?:www\.|player\.)?vimeo\.com\/(?:video\/)?(\d+)/i;

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"]/g, (character) => ENTITIES[character] ?? character);
}

export function startTag(name: string, attributes: Partial<Record<string, string>> = {}): string {
  const pairs = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${escapeHtml(value)}"`,
  );
  return `<${name}${pairs.join('')}>`;
}

export function element(name: string, html: string, attributes?: Partial<Record<string, string>>): string {
  return `${startTag(name, attributes)}${html}</${name}>`;
}

export function image(src: string, alt: string): string {
  return startTag('img', { src, alt });
}

export function figure(html: string, caption: string, className?: string): string {
  return element('figure', html + (caption && element('figcaption', caption)), { class: className });
}

export function link(href: string, text = href): string {
  return element('a', escapeHtml(text), { href });
}

export function player(tag: 'audio' | 'video', src: string): string {
  return figure(element(tag, '', { src, controls: '' }), '');
}

export function codeBlock(code: string, language: string | undefined): string {
  return element(
    'pre',
    element('code', escapeHtml(code), { class: language ? `language-${language}` : undefined }),
  );
}

/** The player for a video on one of the two services whose frames an editor may add. */
export function videoFrame(url: string): string | undefined {
  const [youtube, vimeo] = [YOUTUBE.exec(url)?.[1], VIMEO.exec(url)?.[1]];
  const src = youtube
    ? `https://www.youtube-nocookie.com/embed/${youtube}`
    : vimeo && `https://player.vimeo.com/video/${vimeo}`;
  const attributes = {
    src,
    title: 'Video',
    width: '560',
    height: '315',
    loading: 'lazy',
    allowfullscreen: '',
  };
  return src ? element('iframe', '', attributes) : undefined;
}

export function embed(url: string, warn: Warn): string {
  const frame = videoFrame(url);
  if (frame) return frame;
  warn('An embed became a link. Only YouTube and Vimeo stay players.', url);
  return link(url);
}

/** Reads the arguments of a shortcode: `name="value"`, and values with no name. */
export function readArguments(text: string): {
  named: Partial<Record<string, string>>;
  positional: string[];
} {
  const named = new Map<string, string>();
  const positional: string[] = [];
  for (const [, name, ...values] of text.matchAll(/(?:([\w-]+)\s*=\s*)?(?:"([^"]*)"|'([^']*)'|(\S+))/g)) {
    const value = values.join('');
    if (name) named.set(name.toLowerCase(), value);
    else positional.push(value);
  }
  return { named: Object.fromEntries(named), positional };
}
