import type { IncomingMessage } from 'node:http';
import { buffer } from 'node:stream/consumers';
import type { StaticFile } from '../../data/sites/static-files.ts';
import { ownCopyOf } from '../../pages/cache/cached-page.ts';
import type { Filled } from '../../pages/cache/page-cache.ts';
import { contextOf } from '../http/request-context.ts';
import { addressIn, findPage } from './address.ts';
import { isShareable } from './serve-from-cache.ts';
import { findFile, isImmutable, validatorsOf, yieldsToFile } from './static-files.ts';

const MAX_BYTES = 512 * 1024;
const TEXT = /^text\/|[/+](json|xml|javascript|wasm)\b/;

/** Puts a small file into the page cache, so that later requests are served without Express. */
export async function cacheSmallFile(
  request: IncomingMessage,
  seen: StaticFile,
): Promise<Filled | undefined> {
  if (seen.bytes > MAX_BYTES || !isShareable(request)) return undefined;
  const { site, path } = contextOf(request);

  // The file is looked up again inside this function, so that the cache notices any later change to it.
  return site.pages.cache.fill(contextOf(request), async (reads) => {
    reads.table(site.files.table);
    const file = await findFile(request);
    const config = await site.config();
    const page = findPage(addressIn(path, config), await site.pages.currentSet(), config.home);
    // A page that also matches this URL may begin to serve it when its required query finds a record.
    if (file !== seen || (page && !yieldsToFile(request, page))) return undefined;
    const body = ownCopyOf(await buffer(site.files.read(file)));
    const encoded = TEXT.test(file.type) ? {} : undefined;
    return { type: file.type, body, ...validatorsOf(file), isImmutable: isImmutable(request, file), encoded };
  });
}
