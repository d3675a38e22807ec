// Moves another system's content into a site. A run that is stopped leaves whole records, and the next one goes on.
import { createTimeSlicer } from '../../data/async/time-slices.ts';
import { AppError } from '../../data/errors.ts';
import { withSpool } from '../../data/io/spool.ts';
import { DuplicateId, type Store } from '../../data/store/contract.ts';
import { addRedirects } from '../redirects/edit-rules.ts';
import { createConverter } from './bodies/converter.ts';
import { findFreshKinds, prepareCollections } from './collections.ts';
import { mapConcurrently } from './concurrently.ts';
import type { Reader, TermKind } from './content.ts';
import { createEntryWriter } from './entries.ts';
import { createFiles, type Files } from './files.ts';
import { readGhost } from './ghost/read.ts';
import { openLedger } from './ledger.ts';
import { createLinks } from './links.ts';
import { readMarkdown } from './markdown/read.ts';
import { createOldSite } from './old-site.ts';
import type { MigrationOptions } from './options.ts';
import { createReporter, type MigrationProgress, type MigrationReport } from './report.ts';
import type { Run } from './run.ts';
import { planSlugs } from './slugs.ts';
import { surveyExport, type Survey } from './survey.ts';
import { bringTerms } from './terms.ts';
import { openUpload, type SentFile, type Upload } from './upload.ts';
import { readWordpress } from './wordpress/read.ts';
import { isPublicNow, isRefusal } from './write.ts';

interface Migration extends Pick<Run, 'site' | 'actor' | 'credit' | 'options' | 'signal'> {
  source: SentFile;
  /** A zip of the old site's images and files. */
  media: SentFile | undefined;
  onProgress: (progress: MigrationProgress) => void;
}

const READERS: Record<MigrationOptions['from'], Reader> = {
  wordpress: readWordpress,
  ghost: readGhost,
  markdown: readMarkdown,
};

export async function migrate(
  store: Store,
  { source: sent, media: sentMedia, onProgress, ...given }: Migration,
): Promise<MigrationReport> {
  const { site, options, signal } = given;
  const config = await site.config();
  const progress: MigrationProgress = { phase: 'reading', done: 0, total: null };
  const yieldIfDue = createTimeSlicer();
  const run: Run = {
    ...given,
    ...createReporter(options.dryRun === true),
    config,
    ledger: openLedger(store, site.id),
    step() {
      signal.throwIfAborted();
      onProgress(progress);
      return yieldIfDue();
    },
  };

  await run.step();
  const source = await openUpload(sent, config.limits, options.encoding);
  const media = sentMedia && (await openUpload(sentMedia, config.limits));
  if (media?.isFolder === false)
    throw new AppError(422, `${media.name} is not a zip. Give the media as a folder, or a zip of one.`);
  await withSpool(async (spool) => {
    const items = READERS[options.from]({ upload: source, note: run.note, timezone: config.timezone });
    const survey = await surveyExport(items, spool, run, () => progress.done++);
    await writeSurveyed(run, survey, { source, media }, progress).catch((error: unknown) => {
      throw error instanceof DuplicateId
        ? new AppError(409, 'Another migration is writing the same records. Let it finish.')
        : error;
    });
  });
  return run.report;
}

async function writeSurveyed(
  run: Run,
  survey: Survey,
  uploads: { source: Upload; media: Upload | undefined },
  progress: MigrationProgress,
): Promise<void> {
  const { attachments } = survey;
  const freshKinds = await findFreshKinds(run);
  await run.ledger.forget(freshKinds, run.report.dryRun);
  const collections = await prepareCollections(run, survey.needsDrafts);
  const oldSite = createOldSite(survey.siteUrls, attachments);
  const targets = await planSlugs(run, survey, collections, oldSite);
  const files = createFiles(run, oldSite, {
    ...uploads,
    attachments,
    isAfresh: freshKinds.includes('posts'),
  });

  Object.assign(progress, { phase: 'writing', done: 0, total: targets.size });
  const termsOf = (kind: TermKind): ReturnType<typeof bringTerms> =>
    bringTerms(
      run,
      { collection: collections[kind], terms: survey.terms[kind].values() },
      { oldSite, files },
    );
  const terms = { authors: await termsOf('authors'), tags: await termsOf('tags') };
  const links = createLinks(oldSite, files, run.note);
  const converter = createConverter(run.site.id, run.config.limits);
  const write = createEntryWriter(run, {
    collections,
    converter,
    links,
    oldSite,
    targets,
    terms,
    attachments,
  });
  try {
    // What is public goes first, so that a file which a draft shares with it is stored as a public one.
    const now = Date.now();
    for (const isPublic of [true, false]) {
      for await (const all of survey.entries()) {
        const batch = all.filter((entry) => isPublicNow(entry, now) === isPublic);
        if (batch.length > 0) await write(batch);
        progress.done += batch.length;
        await run.step();
      }
    }
  } finally {
    await converter.close();
  }

  Object.assign(progress, { phase: 'copying', done: 0, total: attachments.length });
  await mapConcurrently(attachments, async ({ url: text, place, parent, onlyIfUsed }) => {
    const [url, owner] = [oldSite.resolve(text), oldSite.resolve(`/?p=${parent}`)];
    // Anyone can fetch a media file by its name, so one that belongs to a post that is not public stays behind.
    const isPublic =
      !onlyIfUsed && (Number(parent) === 0 || (owner && oldSite.targetOf(owner)?.isWithheld !== true));
    if (url && isPublic) await files.bring(url, place);
    else if (!url || !files.has(url))
      run.note('No post shows this file, and it may be private, so it is left behind.', `${place}: ${text}`);
    progress.done++;
  });
  if (!run.report.dryRun) await redirectFiles(run, files);
}

async function redirectFiles({ site, credit, note }: Run, { redirects }: Files): Promise<void> {
  if (redirects.length === 0) return;
  await addRedirects(site, credit, redirects).catch((error: unknown) => {
    if (!isRefusal(error)) throw error;
    note('The old addresses of the files do not redirect.', error.message);
  });
}
