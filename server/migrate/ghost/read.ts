// Reads the JSON export of any version of Ghost. Its tables come in any order, so the file is read twice.
import moment from 'moment-timezone';
import { SourceError } from '../../../data/errors.ts';
import { A_DRAFT, isFuture, OVERDUE, placeOf, unknownStatus } from '../content.ts';
import type { Body, Entry, Item, Reading, Seo, Term, TermKind } from '../content.ts';
import { SOURCE_FILES } from '../file-types.ts';
import { expandPermalink } from '../permalinks.ts';
import { fieldsOf, instantOf, isYes, listOf, textOf, type Fields } from '../text.ts';
import { NOT_GHOST, rowsOf, type Row } from './rows.ts';

/** What the other tables say about the posts. */
interface Related {
  /** By id. */
  terms: Record<TermKind, Map<string, Term>>;
  /** By the id of the post. */
  links: Record<TermKind, Map<string, { id: string; order: number }[]>>;
  emailOnly: Set<string>;
  seo: Map<string, Seo>;
  isPrivateSite: boolean;
  permalink: string;
  /** The zone of the dates in its permalinks. */
  timezone: string;
}

const RELATED_TABLES = ['users', 'tags', 'posts_authors', 'posts_tags', 'posts_meta', 'settings'];
const SEO_FIELDS = ['canonical_url', 'og_image', 'feature_image_caption'];

/** A block that Ghost shows only to members. One that is never closed runs to the end. */
const GATED_BLOCK =
  /<!--\s*kg-gated-block:begin(?![^>]*nonMember:\s*"?true)[^]*?(?:<!--\s*kg-gated-block:end\s*-->|$)/g;

export async function* readGhost(reading: Reading): AsyncGenerator<Item> {
  const { upload } = reading;
  const files = [...upload.files.keys()].filter(
    (path) =>
      !upload.isFolder ||
      (SOURCE_FILES.ghost.test(path) && !/(^|\/)(themes|files|settings)\/|redirects/.test(path)),
  );
  if (files.length === 0) throw new SourceError(upload.name, undefined, NOT_GHOST);
  for (const file of files.sort()) {
    yield* upload.withText(file, async function* (text) {
      const source = { file, limits: upload.limits };
      const related = await readRelated(rowsOf(text(), RELATED_TABLES, source), file, reading);
      yield* [...related.terms.authors.values(), ...related.terms.tags.values()];
      let isEmpty = true;
      for await (const row of rowsOf(text(), ['posts', 'pages'], source)) {
        isEmpty = false;
        yield entryOf(row, `${file}:${row.line}`, related, reading);
      }
      if (isEmpty) throw new SourceError(file, undefined, `It holds no posts. ${NOT_GHOST}`);
    });
  }
}

async function readRelated(
  rows: AsyncIterable<Row>,
  file: string,
  { note, timezone }: Reading,
): Promise<Related> {
  const related: Related = {
    terms: { authors: new Map(), tags: new Map() },
    links: { authors: new Map(), tags: new Map() },
    emailOnly: new Set(),
    seo: new Map(),
    isPrivateSite: false,
    permalink: '/:slug/',
    timezone,
  };
  for await (const { table, line, fields } of rows) {
    const post = textOf(fields.post_id);
    if (table === 'users' || table === 'tags') {
      const term = termOf(table === 'users' ? 'authors' : 'tags', fields);
      if (term) related.terms[term.kind].set(textOf(fields.id), term);
      else note('Internal tags are left behind.', `${file}:${line} "${textOf(fields.name)}"`);
    } else if (table === 'posts_authors' || table === 'posts_tags') {
      const links = related.links[table === 'posts_tags' ? 'tags' : 'authors'];
      const link = { id: textOf(fields.tag_id ?? fields.author_id), order: Number(fields.sort_order) || 0 };
      links.set(post, [...(links.get(post) ?? []), link]);
    } else if (table === 'posts_meta') {
      if (isYes(fields.email_only)) related.emailOnly.add(post);
      related.seo.set(post, seoOf(fields));
      noteSeoFields(fields, `${file}:${line}`, note);
    } else if (fields.key === 'is_private' || fields.key === 'isPrivate')
      related.isPrivateSite = isYes(fields.value);
    else if (fields.key === 'permalinks') related.permalink = textOf(fields.value) || related.permalink;
    else if (/^(active_?)?timezone$/i.test(textOf(fields.key)))
      related.timezone = moment.tz.zone(textOf(fields.value))?.name ?? timezone;
  }
  return related;
}

function seoOf(fields: Fields): Seo {
  return { title: textOf(fields.meta_title), description: textOf(fields.meta_description), noindex: false };
}

function noteSeoFields(fields: Fields, place: string, note: Reading['note']): void {
  const names = SEO_FIELDS.filter((name) => fields[name]);
  if (names.length > 0)
    note('Some settings for search engines and sharing are left behind.', `${place}: ${names.join(', ')}`);
}

/** Takes only what the old site showed of a user, and so never an email address or a password hash. */
function termOf(kind: TermKind, fields: Fields): Term | undefined {
  const [slug, name] = [textOf(fields.slug), textOf(fields.name)];
  if (kind === 'tags' && (fields.visibility === 'internal' || name.startsWith('#'))) return undefined;
  const urls = [`/${kind === 'tags' ? 'tag' : 'author'}/${slug}/`];
  if (kind === 'tags') return { kind, slug, name, urls };
  const photo = withoutPlaceholder(textOf(fields.profile_image ?? fields.image));
  // The address of a Gravatar is a hash of its owner's email address.
  const shown = photo && !photo.includes('gravatar.com/') ? photo : undefined;
  return { kind, slug, name, urls, bio: textOf(fields.bio), photo: shown, onlyIfUsed: true };
}

function entryOf({ table, fields }: Row, place: string, related: Related, { note }: Reading): Entry {
  const [id, slug, title] = [textOf(fields.id), textOf(fields.slug), textOf(fields.title).trim()];
  const kind = table === 'pages' || fields.type === 'page' || isYes(fields.page) ? 'pages' : 'posts';
  const date = instantOf(fields.published_at, 'UTC') ?? instantOf(fields.created_at, 'UTC');
  const termsOf = (termKind: TermKind, fallback?: unknown): Term[] => {
    const links = related.links[termKind].get(id)?.sort((a, b) => a.order - b.order) ?? [
      { id: textOf(fallback) },
    ];
    const nested = listOf(fields[termKind]).map((term) =>
      typeof term === 'string' ? { name: term } : fieldsOf(term),
    );
    return [
      ...links.flatMap((link) => related.terms[termKind].get(link.id) ?? []),
      ...nested.flatMap((term) => (term.name ? (termOf(termKind, term) ?? []) : [])),
    ];
  };
  const [authors, tags] = [termsOf('authors', fields.author_id), termsOf('tags')];
  const named = {
    slug,
    id,
    author: authors[0]?.slug,
    primary_author: authors[0]?.slug,
    primary_tag: tags[0]?.slug ?? 'all',
  };

  const where = placeOf({ place, title });
  const body = bodyOf(fields);
  const text = body.text.replace(GATED_BLOCK, '');
  if (text !== body.text) note('A part that only members could see was left behind.', where);
  if (fields.codeinjection_head || fields.codeinjection_foot) note('Injected code is left behind.', where);
  noteSeoFields(fields, where, note);

  return {
    ...{ kind, place, title, slug, date },
    key: textOf(fields.uuid) || `${id} ${slug || title}`,
    withheld: whyWithheld(fields, date, related),
    summary: textOf(fields.custom_excerpt),
    seo: related.seo.get(id) ?? seoOf(fields),
    body: { ...body, text: withoutPlaceholder(text) },
    cover: withoutPlaceholder(textOf(fields.feature_image ?? fields.image)) || undefined,
    authors: authors.map(({ slug, name }) => ({ slug, name })),
    tags: tags.map(({ slug, name }) => ({ slug, name })),
    urls: slug
      ? [expandPermalink(kind === 'pages' ? '/:slug/' : related.permalink, named, date, related.timezone)]
      : [],
  };
}

/** The HTML is what the old site showed. An export that a program made may hold only the editor's document. */
function bodyOf(fields: Fields): Body {
  for (const format of ['html', 'lexical', 'mobiledoc', 'markdown'] as const) {
    const value = fields[format];
    if (value) return { format, text: typeof value === 'string' ? value : JSON.stringify(value) };
  }
  return { format: 'markdown', text: textOf(fields.plaintext) };
}

function withoutPlaceholder(text: string): string {
  return text.replace(/__GHOST_URL__\/?/g, '/');
}

function whyWithheld(fields: Fields, date: string | undefined, related: Related): string | undefined {
  const { status, visibility } = fields;
  if (status === 'sent' || isYes(fields.email_only) || related.emailOnly.has(textOf(fields.id)))
    return 'an email only';
  if (status === 'draft') return A_DRAFT;
  if (status !== 'published' && status !== 'scheduled') return unknownStatus(textOf(status));
  if (visibility && visibility !== 'public')
    return visibility === 'members' ? 'for members' : 'for paying members';
  if (related.isPrivateSite) return 'on a password-protected site';
  return status === 'scheduled' && !isFuture(date) ? OVERDUE : undefined;
}
