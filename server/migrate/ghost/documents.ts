// Renders the documents of Ghost's two editors, Mobiledoc and Lexical, for posts that come with no HTML.
import {
  codeBlock,
  element,
  embed,
  escapeHtml,
  figure,
  image,
  link,
  player,
  startTag,
  type Warn,
} from '../bodies/markup.ts';
import { fieldsOf, listOf, textOf, type Fields } from '../text.ts';

interface Rendering {
  markdownToHtml: (text: string) => string;
  warn: Warn;
}

/** The tag for each bit of a Lexical text's `format`, from the lowest. */
const TEXT_FORMATS = ['strong', 'em', 's', 'u', 'code', 'sub', 'sup', 'mark'];

export function renderLexical(json: string, rendering: Rendering): string {
  function render(value: unknown): string {
    const node = fieldsOf(value);
    const type = textOf(node.type).replace(/^extended-/, '');
    const content = listOf(node.children).map(render).join('');
    switch (type) {
      case 'text':
        return TEXT_FORMATS.reduce(
          (html, tag, bit) => (Number(node.format) & (1 << bit) ? element(tag, html) : html),
          escapeHtml(textOf(node.text)),
        );
      case 'linebreak':
        return '<br>';
      case 'link':
      case 'autolink':
        return element('a', content, { href: textOf(node.url) });
      case 'paragraph':
        return content && element('p', content);
      case 'heading':
      case 'list':
        return element(textOf(node.tag) || (type === 'list' ? 'ul' : 'h2'), content);
      case 'listitem':
        return element('li', content);
      case 'quote':
      case 'aside':
        return element('blockquote', content);
      default:
        return node.children ? content : renderCard(type, node, rendering);
    }
  }
  return render(fieldsOf(JSON.parse(json)).root);
}

export function renderMobiledoc(json: string, rendering: Rendering): string {
  const { sections, markups, atoms, cards } = fieldsOf(JSON.parse(json));
  const entryAt = (list: unknown, index: unknown): unknown[] => listOf(listOf(list)[Number(index)]);

  /** Each marker opens some markups, has a text or an atom, and closes a number of markups. */
  function renderMarkers(markers: unknown): string {
    const open: string[] = [];
    let html = '';
    for (const [isAtom, opened, closed, value] of listOf(markers).map(listOf)) {
      for (const [tag, attributes] of listOf(opened).map((index) => entryAt(markups, index))) {
        const pairs = listOf(attributes).map(textOf);
        html += startTag(textOf(tag), {
          href: pairs.includes('href') ? pairs[pairs.indexOf('href') + 1] : undefined,
        });
        open.push(textOf(tag));
      }
      const [atom, text] = isAtom ? entryAt(atoms, value) : [undefined, value];
      html += atom === 'soft-return' ? '<br>' : escapeHtml(textOf(text));
      for (let left = Number(closed); left > 0 && open.length > 0; left--) html += `</${open.pop() ?? ''}>`;
    }
    return html;
  }

  function renderSection([type, first, second]: unknown[]): string {
    if (type === 2) return figure(image(textOf(first), ''), '');
    if (type === 3)
      return element(
        textOf(first),
        listOf(second)
          .map((item) => element('li', renderMarkers(item)))
          .join(''),
      );
    if (type === 10) {
      const [name, payload] = entryAt(cards, first);
      return renderCard(textOf(name), fieldsOf(payload), rendering);
    }
    const content = renderMarkers(second);
    return content && element(first === 'aside' ? 'blockquote' : textOf(first), content);
  }
  return listOf(sections).map(listOf).map(renderSection).join('\n');
}

/** Both editors have the same cards, with the same fields. */
function renderCard(name: string, card: Fields, { markdownToHtml, warn }: Rendering): string {
  const text = (field: string): string => textOf(card[field]);
  const { web, showOnWeb, emailOnly } = fieldsOf(card.visibility);
  if (
    name.startsWith('email') ||
    fieldsOf(web).nonMember === false ||
    showOnWeb === false ||
    emailOnly === true
  ) {
    warn('A part that only members could see was left behind.');
    return '';
  }
  const picture = ({ src, alt }: Fields): string => image(textOf(src), textOf(alt));
  switch (name) {
    case 'markdown':
    case 'card-markdown':
      return markdownToHtml(text('markdown'));
    case 'html':
      return text('html');
    case 'image':
      return figure(
        card.href ? element('a', picture(card), { href: text('href') }) : picture(card),
        text('caption'),
      );
    case 'gallery':
      return figure(listOf(card.images).map(fieldsOf).map(picture).join(''), text('caption'), 'gallery');
    case 'code':
    case 'codeblock':
      return codeBlock(text('code'), text('language'));
    case 'hr':
    case 'horizontalrule':
      return '<hr>';
    case 'embed':
      return figure(card.url ? embed(text('url'), warn) : text('html'), text('caption'));
    case 'bookmark':
      return element('p', link(text('url'), textOf(fieldsOf(card.metadata).title) || text('url')));
    case 'button':
      return element('p', link(text('buttonUrl'), text('buttonText')));
    case 'file':
      return element('p', link(text('src'), text('fileTitle') || text('fileName')));
    case 'callout':
      return element('blockquote', `${escapeHtml(text('calloutEmoji'))} ${text('calloutText')}`);
    case 'toggle':
      return element('details', element('summary', text('heading')) + text('content'));
    case 'header':
      return element('h2', text('header')) + (text('subheader') && element('p', text('subheader')));
    case 'audio':
    case 'video':
      return player(name, text('src'));
    case 'paywall':
      return '';
    default:
      warn(`The card "${name}" is left behind.`);
      return '';
  }
}
