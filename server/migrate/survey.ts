// The first pass: the whole export is read before anything is written, so a damaged one changes nothing.
import { AppError } from '../../data/errors.ts';
import { linesOf, type ByteSource, type Spool } from '../../data/io/spool.ts';
import { slugFromTitle, slugify } from '../../data/text/slug.ts';
import { A_DRAFT, isFuture, placeOf } from './content.ts';
import type { Attachment, Entry, EntryKind, Item, Kind, Term, TermKind, TermName } from './content.ts';
import { digestOf } from './ledger.ts';
import type { Run } from './run.ts';

export interface SurveyedTerm extends Term {
  use?: 'public' | 'drafts';
}

/** All but the posts and pages, which wait in a temporary file. */
export interface Survey {
  /** The addresses that the old site had, its main one last. */
  siteUrls: string[];
  /** By slug. */
  terms: Record<TermKind, Map<string, SurveyedTerm>>;
  attachments: Attachment[];
  needsDrafts: Set<Kind>;
  /** The posts and pages, in batches of one kind. It can be called again. Each `key` is now that of its receipt. */
  entries: () => AsyncIterable<Entry[]>;
}

/** An index of each item stays in memory. */
const MAX_ITEMS = 500_000;
const BATCH_ENTRIES = 100;
const BATCH_CHARACTERS = 256 * 1024;

export function slugOfTerm({ slug, name }: TermName): string {
  return (
    slugify(slug) ||
    slugFromTitle(name.replaceAll('#', ' sharp').replaceAll('+', ' plus')) ||
    digestOf(name).slice(0, 8)
  );
}

export async function surveyExport(
  items: AsyncIterable<Item>,
  spool: Spool,
  run: Run,
  onItem: () => void,
): Promise<Survey> {
  const survey: Survey = {
    siteUrls: [],
    terms: { authors: new Map(), tags: new Map() },
    attachments: [],
    needsDrafts: new Set(),
    entries: () => batchesOf(spool),
  };
  const [keys, contents] = [new Set<string>(), new Set<string>()];
  let [unwritten, count] = ['', 0];

  function addEntry(entry: Entry): void {
    const { kind, withheld } = entry;
    const content = digestOf(kind, entry.key, entry.slug, entry.title, withheld, entry.body.text.length);
    if (contents.has(content))
      return run.note('It is in the export twice, and was taken once.', placeOf(entry));
    // Exports that were edited or joined by hand can give one id to different posts.
    let key = digestOf(run.options.from, kind, entry.key);
    if (keys.has(key)) key = digestOf(key, entry.slug);
    if (keys.has(key)) key = content;
    keys.add(key);
    contents.add(content);

    const state = withheld ? 'draft' : isFuture(entry.date) ? 'scheduled' : 'published';
    run.report.states[state]++;
    if (state !== 'published' || entry.expires) survey.needsDrafts.add(kind);
    if (withheld && withheld !== A_DRAFT)
      run.note(`It is ${withheld}, so it becomes a draft.`, placeOf(entry));
    for (const termKind of ['authors', 'tags'] as const) {
      for (const name of entry[termKind]) {
        const term = addTerm({ urls: [], ...name, kind: termKind });
        if (term.use !== 'public') term.use = withheld ? 'drafts' : 'public';
      }
    }
    unwritten += `${JSON.stringify({ ...entry, key })}\n`;
  }

  function addTerm(term: Term): SurveyedTerm {
    const slug = slugOfTerm(term);
    const known = survey.terms[term.kind].get(slug);
    if (known) known.urls.push(...structuredClone(term.urls.filter((url) => !known.urls.includes(url))));
    const kept = known ?? structuredClone({ ...term, slug });
    survey.terms[term.kind].set(kept.slug, kept);
    return kept;
  }

  for await (const item of items) {
    if (++count > MAX_ITEMS)
      throw new AppError(413, `The export holds over ${MAX_ITEMS} items. Export it in parts.`);
    if ('body' in item) addEntry(item);
    else if (item.kind === 'site') survey.siteUrls.push(item.url);
    // The copy frees the chunks of the file that the item's strings are slices of.
    else if (item.kind === 'attachment') survey.attachments.push(structuredClone(item));
    else addTerm(item);
    if (unwritten.length > BATCH_CHARACTERS) {
      await spool.append(unwritten);
      unwritten = '';
    }
    onItem();
    await run.step();
  }
  await spool.append(unwritten);
  if (run.options.oldUrl) survey.siteUrls.push(run.options.oldUrl);
  return survey;
}

async function* batchesOf(source: ByteSource): AsyncGenerator<Entry[]> {
  const batches: Record<EntryKind, Entry[]> = { posts: [], pages: [] };
  const characters = { posts: 0, pages: 0 };
  for await (const lines of linesOf(source)) {
    for (const line of lines) {
      const entry = JSON.parse(line) as Entry;
      const { kind } = entry;
      characters[kind] += line.length;
      if (batches[kind].push(entry) < BATCH_ENTRIES && characters[kind] < BATCH_CHARACTERS) continue;
      characters[kind] = 0;
      yield batches[kind].splice(0);
    }
  }
  yield* Object.values(batches).filter((batch) => batch.length > 0);
}
