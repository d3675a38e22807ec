// Puts a converted body together, with each of the old site's URLs replaced by this site's.
import { posix } from 'node:path';
import type { Converted, Reference } from './bodies/convert.ts';
import { placeOf, type Entry, type Note } from './content.ts';
import type { Files } from './files.ts';
import type { OldSite, Target } from './old-site.ts';
import { percentDecoded } from './text.ts';
import { isPublicNow } from './write.ts';

export interface Links {
  rewrite(parts: Converted['parts'], entry: Entry): Promise<string>;
  /** Brings an entry's featured image. `url` is where it stays if it cannot be brought. */
  coverOf(entry: Entry): Promise<{ id?: string | undefined; url?: string | undefined }>;
}

/** An image whose address asks for a width is given a `srcset` when its page is rendered. */
const BODY_IMAGE = '?w=1600';

export function createLinks(oldSite: OldSite, files: Files, note: Note): Links {
  const resolve = (text: string, entry: Entry): URL | undefined => {
    const url = oldSite.resolve(text, entry.urls[0]);
    const attachment = url && !oldSite.targetOf(url) && oldSite.attachmentOf(url);
    return attachment ? oldSite.resolve(attachment.url) : url;
  };

  function bring(url: URL, written: string, entry: Entry): Promise<string | undefined> {
    const isRelative = !/^(\w+:|\/)/.test(written);
    const path = percentDecoded(written.replace(/[?#].*/s, ''));
    // Some themes take a relative path from the site's root.
    const fromRoot = path.includes('/') && !path.startsWith('.') ? [path] : [];
    const nearby: string[] =
      entry.file !== undefined && isRelative
        ? [posix.join(posix.dirname(entry.file), path), ...fromRoot]
        : [];
    if (entry.mediaFolder && !written.includes('//')) nearby.unshift(posix.join(entry.mediaFolder, path));
    return files.bring(url, placeOf(entry), { nearby, isUnlisted: !isPublicNow(entry) });
  }

  /** A draft's slug is not public, so a link to one keeps its old path, which redirects once the draft is published. */
  function linkTo({ address, isWithheld }: Target, url: URL): string {
    return (isWithheld || address === undefined ? url.pathname + url.search : address) + url.hash;
  }

  async function replacementOf({ url: text, use }: Reference, entry: Entry): Promise<string | undefined> {
    const url = text === '/' || text.startsWith('#') ? undefined : resolve(text, entry);
    if (!url) return undefined;
    if (use === 'image' || files.isOwnFile(url)) {
      const id = await bring(url, text, entry);
      return id && `/media/${id}${use === 'image' ? BODY_IMAGE : url.hash}`;
    }
    const named = entry.file === undefined ? undefined : oldSite.targetOfFile(text, entry.file);
    // The name of a file was never a URL, so it has no old path to keep.
    if (named?.address !== undefined) return named.address + url.hash;
    const target = oldSite.targetOf(url);
    if (target) return linkTo(target, url);
    if (!oldSite.isOwn(url)) return undefined;
    if (oldSite.isHome(url)) return `/${url.hash}`;
    note(
      'A link leads to something on the old site that is not in the export.',
      `${placeOf(entry)}: ${text}`,
    );
    return undefined;
  }

  return {
    async rewrite(parts, entry) {
      let text = '';
      for (const part of parts) {
        if (typeof part === 'string') text += part;
        else text += inert(await replacementOf(part, entry)) ?? part.written;
      }
      return text;
    },
    async coverOf(entry) {
      const url = entry.cover === undefined ? undefined : resolve(entry.cover, entry);
      if (!url) return {};
      if (url.searchParams.has('attachment_id')) {
        note('Its featured image is not in the export. Export "All content" to include it.', placeOf(entry));
        return {};
      }
      const id = await bring(url, entry.cover ?? '', entry);
      return { id, url: oldSite.lacksHost(url) ? url.pathname : url.href };
    },
  };
}

/** The body is sanitized already, so a path that goes into it must hold nothing that HTML or Markdown reads as syntax. */
function inert(path: string | undefined): string | undefined {
  return path
    ?.replace(/^\/+/, '/')
    .replace(
      /[^\w%/?#=&.,:;+~-]/g,
      (character) => `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
    );
}
