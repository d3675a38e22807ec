// Reads WXR, the RSS dialect that WordPress exports. A large site's export comes as a zip of several files.
import { SourceError } from '../../../data/errors.ts';
import { A_DRAFT, isFuture, OVERDUE, placeOf, unknownStatus } from '../content.ts';
import type { Attachment, Entry, Item, Note, Reading, Term, TermName } from '../content.ts';
import { SOURCE_FILES } from '../file-types.ts';
import { instantOf, percentDecoded, plainTextOf } from '../text.ts';
import { seoOf } from './seo.ts';
import { channelElements, childrenOf, childText, NOT_WORDPRESS, type XmlElement } from './xml.ts';

/** What the header of one file says, which its items refer to. */
interface Channel extends Pick<Reading, 'note' | 'timezone'> {
  file: string;
  /** With no slash at its end. */
  url: string;
  /** By login. */
  authors: Map<string, TermName>;
  /** The path of each category below `/category/`, by slug. */
  categories: Map<string, string>;
}

const WITHHELD = new Map([
  ['draft', A_DRAFT],
  ['pending', 'waiting for review'],
  ['private', 'private'],
]);

/** The shortcodes, blocks and custom fields with which membership plug-ins keep a post from the public. */
const MEMBERS_MARKUP =
  /\[(?:members?(?:ship)?|members?[_-]\w+|private|protected|restrict(?:ed)?|paywall|premium|subscribers?(?:_only)?|logged[_-]?in|is_user_logged_in|access|s2If|passster|content_protector|ppwp|(?:mepr|pmpro|swpm|wcm|wlm|um|pms|rcp)[_-][\w-]+)[\s\]]|<!-- wp:(?:jetpack\/paywall|premium-content\/|pmpro\/membership|memberpress\/)/i;
const MEMBERS_FIELD =
  /^(?:_members_access_role|_?rcp_(?:subscription|access)_level|_is_paid|s2member_ccaps_req|_wpmem_block|pms-content-restrict-(?:user-status|subscription-plan)|_jetpack_newsletter_access|groups-read)$/;

export async function* readWordpress({ upload, note, timezone }: Reading): AsyncGenerator<Item> {
  const files = [...upload.files.keys()].filter(
    (path) => !upload.isFolder || (SOURCE_FILES.wordpress.test(path) && !/(^|\/)uploads\//.test(path)),
  );
  if (files.length === 0) throw new SourceError(upload.name, undefined, NOT_WORDPRESS);
  for (const file of files.sort()) {
    const channel: Channel = { file, note, timezone, url: '', authors: new Map(), categories: new Map() };
    let isExport = false;
    for await (const element of upload.withText(file, (text) =>
      channelElements(text(), file, upload.limits),
    )) {
      isExport ||= [element, ...element.children].some(({ name }) => name.startsWith('wp:'));
      // A feed looks like an export, but does not say which posts are private.
      if (!isExport && element.name === 'item') throw new SourceError(file, element.line, NOT_WORDPRESS);
      const item = itemOf(element, channel);
      if (item) yield item;
    }
    if (!isExport) throw new SourceError(file, 1, NOT_WORDPRESS);
  }
}

function itemOf(element: XmlElement, channel: Channel): Item | undefined {
  const text = (name: string): string => childText(element, `wp:${name}`);
  const tag = (slug: string, name: string, path: string): Term => ({
    kind: 'tags',
    ...termName(slug, name),
    urls: [`${channel.url}/${path}/`],
    onlyIfUsed: slug === 'uncategorized',
  });
  switch (element.name) {
    case 'link':
    case 'wp:base_blog_url': {
      const url = element.text.trim().replace(/\/$/, '');
      if (!/^https?:\/\//i.test(url)) return undefined;
      channel.url = url;
      return { kind: 'site', url };
    }
    case 'wp:author':
    case 'wp:wp_author': {
      const login = text('author_login');
      const fullName = `${text('author_first_name')} ${text('author_last_name')}`.trim();
      const author = authorName(login, text('author_display_name') || fullName);
      channel.authors.set(login, author);
      return {
        kind: 'authors',
        ...author,
        urls: [`${channel.url}/author/${author.slug}/`],
        onlyIfUsed: true,
      };
    }
    case 'wp:category': {
      const slug = text('category_nicename');
      const parent = channel.categories.get(text('category_parent'));
      const path = parent ? `${parent}/${slug}` : slug;
      channel.categories.set(slug, path);
      return tag(slug, text('cat_name'), `category/${path}`);
    }
    case 'wp:tag':
      return tag(text('tag_slug'), text('tag_name'), `tag/${text('tag_slug')}`);
    case 'item':
      return contentOf(element, channel);
    default:
      return undefined;
  }
}

function termName(slug: string, name: string): TermName {
  return { slug: percentDecoded(slug), name: plainTextOf(name) || percentDecoded(slug) };
}

/** A login may be an email address, which must not be published. */
function authorName(login: string, shown: string): TermName {
  const name = (shown || login).replace(/@\S+/, '');
  return termName(login.includes('@') ? name : login, name);
}

function contentOf(item: XmlElement, channel: Channel): Entry | Attachment | undefined {
  const type = childText(item, 'wp:post_type') || 'post';
  const status = childText(item, 'wp:status');
  const place = `${channel.file}:${item.line}`;
  const title = plainTextOf(childText(item, 'title'));
  const note = (message: string): void => channel.note(message, placeOf({ place, title }));

  if (type === 'revision' || status === 'auto-draft') return undefined;
  if (status === 'trash') note('It is in the trash, and was left behind.');
  else if (type === 'attachment') return attachmentOf(item, place);
  else if (type === 'post' || type === 'page') {
    noteOmissions(item, placeOf({ place, title }), channel.note);
    return entryOf(item, channel, { kind: `${type}s`, place, title });
  } else if (type === 'nav_menu_item') note('Menus are left behind.');
  else note(`Items of the type "${type}" are left behind.`);
  return undefined;
}

function customFieldsOf(item: XmlElement): [key: string, value: string][] {
  return childrenOf(item, 'wp:postmeta').map((meta) => [
    childText(meta, 'wp:meta_key'),
    childText(meta, 'wp:meta_value'),
  ]);
}

function attachmentOf(item: XmlElement, place: string): Attachment {
  return {
    kind: 'attachment',
    place,
    number: childText(item, 'wp:post_id'),
    parent: childText(item, 'wp:post_parent'),
    order: Number(childText(item, 'wp:menu_order')) || 0,
    url: childText(item, 'wp:attachment_url') || childText(item, 'guid'),
    page: childText(item, 'link'),
    alt: plainTextOf(new Map(customFieldsOf(item)).get('_wp_attachment_image_alt') ?? ''),
    caption: plainTextOf(childText(item, 'excerpt:encoded')),
    onlyIfUsed: childText(item, 'wp:status') === 'private',
  };
}

function entryOf(item: XmlElement, channel: Channel, known: Pick<Entry, 'kind' | 'place' | 'title'>): Entry {
  const { url, authors, timezone } = channel;
  const text = (name: string): string => childText(item, name);
  const fields = customFieldsOf(item);
  const [number, link, slug, login] = [
    text('wp:post_id'),
    text('link'),
    text('wp:post_name'),
    text('dc:creator'),
  ];
  const date =
    instantOf(text('wp:post_date_gmt'), 'UTC') ??
    instantOf(text('wp:post_date'), timezone) ??
    instantOf(text('pubDate'), 'UTC');
  const body = text('content:encoded').replace(/\r\n?/g, '\n');
  const cover = new Map(fields).get('_thumbnail_id');
  const formerLinks = fields
    .filter(([key]) => key === '_wp_old_slug' && slug !== '' && link.includes(`/${slug}`))
    .map(([, former]) => link.replace(/[^/]+(?=\/?$)/, () => former));
  const byNumber = known.kind === 'pages' ? ['page_id', 'p'] : ['p'];

  return {
    ...known,
    key: `${url.replace(/^https?:\/\/(www\.)?/i, '')} ${number || link || known.title}`,
    number: number || undefined,
    slug: percentDecoded(slug),
    date,
    withheld: whyWithheld(item, body, date),
    summary: plainTextOf(text('excerpt:encoded')),
    seo: seoOf(new Map(fields), known.title),
    body: { format: body.includes('<!-- wp:') ? 'blocks' : 'classic', text: body, number },
    cover: cover && Number(cover) > 0 ? `/?attachment_id=${cover}` : undefined,
    authors: login ? [authors.get(login) ?? authorName(login, '')] : [],
    tags: childrenOf(item, 'category')
      .filter(isTagOrCategory)
      .map(({ attributes, text: name }) => ({
        ...termName(attributes.nicename ?? '', name),
        urls: attributes.nicename
          ? [`${url}/${attributes.domain === 'category' ? 'category' : 'tag'}/${attributes.nicename}/`]
          : [],
      }))
      .filter(({ name }) => name.toLowerCase() !== 'uncategorized'),
    urls: [link, ...formerLinks, ...(number ? byNumber.map((name) => `${url}/?${name}=${number}`) : [])],
  };
}

function isTagOrCategory({ attributes: { domain = 'category' } }: XmlElement): boolean {
  return ['category', 'post_tag', 'tag'].includes(domain);
}

/** Only the two statuses that are known to be public are, since plug-ins add others. */
function whyWithheld(item: XmlElement, body: string, date: string | undefined): string | undefined {
  const status = childText(item, 'wp:status');
  if (status !== 'publish' && status !== 'future') return WITHHELD.get(status) ?? unknownStatus(status);
  if (childrenOf(item, 'wp:post_password').some(({ text }) => text.trim() !== ''))
    return 'password-protected';
  const restricts = ([key, value]: [string, string]): boolean =>
    MEMBERS_FIELD.test(key) && !/^(|0|any|everybody|None|a:0:\{\})$/.test(value);
  if (MEMBERS_MARKUP.test(body) || customFieldsOf(item).some(restricts))
    return 'for members, wholly or in part';
  return status === 'future' && !isFuture(date) ? OVERDUE : undefined;
}

function noteOmissions(item: XmlElement, place: string, note: Note): void {
  const comments = childrenOf(item, 'wp:comment').length;
  if (comments > 0) note('Comments are left behind.', `${place}: ${comments}`);
  // A key that begins with an underscore, or with Rank Math's name, is WordPress's or a plug-in's own.
  const keys = new Set(customFieldsOf(item).flatMap(([key]) => (/^(_|rank_math_)/.test(key) ? [] : key)));
  if (keys.size > 0) note('Custom fields are left behind.', `${place}: ${[...keys].join(', ')}`);
  for (const category of childrenOf(item, 'category')) {
    if (!isTagOrCategory(category))
      note(`The taxonomy "${category.attributes.domain ?? ''}" is left behind.`, place);
  }
}
