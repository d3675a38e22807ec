// Brings the old site's images and other files into the media library, each once.
import { randomBytes } from 'node:crypto';
import { posix } from 'node:path';
import { AppError, messageOf } from '../../data/errors.ts';
import { mediaTypeOf } from '../../data/media/names.ts';
import type { Rule } from '../../data/redirects/rule.ts';
import { readablePath } from '../../data/redirects/urls.ts';
import type { Attachment } from './content.ts';
import { createDownload } from './download.ts';
import { isImage, isMedia, originalOf } from './file-types.ts';
import { createFinder, type FoundFile } from './find-file.ts';
import { digestOf } from './ledger.ts';
import { hostOf, type OldSite } from './old-site.ts';
import type { Run } from './run.ts';
import { percentDecoded } from './text.ts';
import type { Upload } from './upload.ts';

type Outcome = { id: string } | { problem: string };

type StoreFile = (name: string, type: string, bytes: ReturnType<FoundFile['read']>) => Promise<string>;

interface Candidates {
  /** Where to look for a file, its largest version first. */
  urls: URL[];
  attachment: Attachment | undefined;
}

interface Use {
  /** Where the file may lie in a folder of Markdown. */
  nearby?: string[];
  /** What shows it is not public. Anyone can fetch a file by its name, so it gets a secret one, and no redirect. */
  isUnlisted?: boolean;
}

export interface Files {
  /** Returns the file's id, or reports why there is none. Its first use decides how it is stored. */
  bring(url: URL, place: string, use?: Use): Promise<string | undefined>;
  /** Whether `bring` has been asked for it. */
  has(url: URL): boolean;
  /** Whether a link leads to a file of the old site's, and not to a page or to someone else's file. */
  isOwnFile(url: URL): boolean;
  /** From the old paths of the files that were brought. */
  redirects: Rule[];
}

interface Sources {
  source: Upload;
  /** With it, nothing is downloaded. */
  media: Upload | undefined;
  attachments: Attachment[];
  isAfresh: boolean;
}

const UPLOADS = /\/(wp-content\/uploads|content\/(images|media|files))\//;
/** Stands for the id of a file or a record that a dry run would bring. */
export const PLANNED_ID = '0'.repeat(24);

export function createFiles(
  run: Run,
  oldSite: OldSite,
  { source, media, attachments, isAfresh }: Sources,
): Files {
  const { site, ledger, options, report } = run;
  const download = createDownload(run.config, run.signal);
  const folders = [...(source.isFolder ? [source] : []), ...(media ? [media] : [])];
  const findIn = createFinder(folders);
  const outcomes = new Map<string, Promise<Outcome>>();
  const redirects: Rule[] = [];

  const pathOf = (url: URL): string => percentDecoded(url.pathname).normalize();
  const library = new Map<string, Attachment>();
  for (const attachment of attachments) {
    const url = oldSite.resolve(attachment.url);
    // WordPress lists a large photo by its scaled copy, and names the smaller copies after the original.
    if (url)
      library
        .set(pathOf(url).replace(/-(scaled|rotated)(?=\.\w+$)/, ''), attachment)
        .set(pathOf(url), attachment);
  }
  const isOwn = (url: URL): boolean =>
    oldSite.isOwn(url) || library.has(originalOf(pathOf(url))) || library.has(pathOf(url));

  function candidatesOf(url: URL): Candidates {
    const attachment = library.get(pathOf(url)) ?? library.get(originalOf(pathOf(url)));
    if (!attachment && !UPLOADS.test(url.pathname)) return { urls: [url], attachment };
    const original = oldSite.resolve(attachment?.url ?? originalOf(url.pathname), url.href) ?? url;
    return { urls: original.href === url.href ? [url] : [original, url], attachment };
  }

  function storing(isUnlisted: boolean): StoreFile {
    return async (given, type, bytes) => {
      const name = isUnlisted ? given.replace(/(\.\w+)?$/, `-${randomBytes(8).toString('hex')}$1`) : given;
      return (await site.media.add({ name, type, bytes, removeLocation: true }))._id;
    };
  }

  async function fetchFile(url: URL, store: StoreFile): Promise<string> {
    if (media) throw new Error('It is not in the media folder.');
    if (oldSite.lacksHost(url))
      throw new Error("Give the media folder, or the old site's address to download it from.");
    if (options.dryRun) return PLANNED_ID;
    const name = posix.basename(pathOf(url));
    return download(url, (declared, bytes) => {
      const type = mediaTypeOf(declared, name);
      if (type === 'text/html' || ((isImage(name) || !isMedia(name)) && !/^(image|audio|video)\//.test(type)))
        throw new Error(`The server sent ${type} in its place.`);
      return store(name, type, bytes);
    });
  }

  async function obtain(urls: URL[], found: FoundFile | undefined, store: StoreFile): Promise<string> {
    if (found) return options.dryRun ? PLANNED_ID : store(found.path, '', found.read());
    const [first, fallback] = urls as [URL, URL?];
    return fetchFile(first, store).catch((error: unknown) => {
      if (!fallback) throw error;
      return fetchFile(fallback, store);
    });
  }

  async function bringOnce(
    key: string,
    { urls, attachment }: Candidates,
    found: FoundFile | undefined,
    isUnlisted: boolean,
  ): Promise<Outcome> {
    await run.step();
    const _id = digestOf(options.from, 'files', oldSite.host, key);
    const receipt = (await ledger.find([_id])).get(_id);
    // A file that an editor has deleted stays deleted, unless the site starts afresh.
    const earlier = receipt && (!isAfresh || (await site.media.find(receipt.record))) ? receipt : undefined;
    let id = earlier?.record;
    try {
      id ??= await obtain(urls, found, storing(isUnlisted));
    } catch (error) {
      run.signal.throwIfAborted();
      if (error instanceof AppError && error.status === 503) throw error;
      report.counts.files.failed++;
      return { problem: messageOf(error) };
    }
    report.counts.files[earlier ? 'unchanged' : 'created']++;
    if (!earlier && !options.dryRun) {
      await ledger.commit(ledger.putting({ _id, kind: 'files', record: id }));
      if (attachment?.alt || attachment?.caption)
        await site.media.setDetails(id, { alt: attachment.alt, caption: attachment.caption });
    }
    const [url] = urls;
    if (url && isOwn(url) && !isUnlisted)
      redirects.push({ from: readablePath(url.pathname), to: `/media/${id}` });
    return { id };
  }

  function locate(
    url: URL,
    nearby: string[] = [],
  ): { key: string; candidates: Candidates; found: FoundFile | undefined } {
    const candidates = candidatesOf(url);
    const [best = url] = candidates.urls;
    const mayBeLocal = isOwn(url) || UPLOADS.test(url.pathname) || !oldSite.isKnown;
    const found = mayBeLocal ? findIn([...nearby, ...candidates.urls.map(pathOf)]) : undefined;
    const query = isOwn(best) && isMedia(best.pathname) ? '' : best.search;
    // Posts in different folders may spell one file's URL in different ways.
    const key =
      options.from === 'markdown' && found
        ? found.path
        : `${isOwn(best) ? '' : hostOf(best)}${pathOf(best)}${query}`;
    return { key, candidates, found };
  }

  return {
    redirects,
    has: (url) => outcomes.has(locate(url).key),
    isOwnFile: (url) =>
      isMedia(url.pathname) && (isOwn(url) || (!oldSite.isKnown && UPLOADS.test(url.pathname))),
    async bring(url, place, { nearby, isUnlisted = false } = {}) {
      const { key, candidates, found } = locate(url, nearby);
      const bringing = outcomes.get(key) ?? bringOnce(key, candidates, found, isUnlisted);
      outcomes.set(key, bringing);
      const outcome = await bringing;
      if ('id' in outcome) return outcome.id;
      const shown = oldSite.lacksHost(url) ? url.pathname : url.href;
      run.note(`A file did not come along. ${outcome.problem}`, `${place}: ${shown}`);
      return undefined;
    },
  };
}
