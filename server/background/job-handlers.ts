import type { Renames } from '../../data/collections/rename/renames.ts';
import type { SearchRebuilds } from '../../data/collections/search/rebuild.ts';
import type { Publishing } from '../../data/collections/versions/publishing.ts';
import type { BackgroundSettings } from '../../data/sites/background-settings.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Env } from '../../data/sites/registry.ts';
import type { JobHandler } from '../../jobs/context.ts';
import { holdingBack } from '../sites/staging/hold-back.ts';
import type { Capture } from './capture.ts';
import { mailHandler, type MailServer } from './mail-handler.ts';
import { renameHandler } from './rename-handler.ts';
import { publishingHandler } from './scheduled-publishing.ts';
import { rebuildHandler } from './search-rebuild.ts';
import { webhookHandler } from './webhook-handler.ts';

interface Options {
  config: () => Promise<SiteConfig>;
  envOf: (config: SiteConfig) => Env;
  inCode: () => Promise<readonly JobHandler[]>;
  /** Gives a handler only while the site is being copied. */
  copyHandler: () => Promise<JobHandler | undefined>;
  mailServer: MailServer | undefined;
  capture?: Capture | undefined;
  publishing: Publishing;
  searchRebuilds: SearchRebuilds;
  renames: Renames;
}

/** Returns a function that lists a site's job handlers: those of its code, its webhooks, the mail server, scheduled publishing, search and renames. */
export function createJobHandlers({
  config,
  envOf,
  inCode,
  copyHandler,
  mailServer = {},
  capture,
  publishing,
  searchRebuilds,
  renames,
}: Options): () => Promise<readonly JobHandler[]> {
  let known:
    | {
        site: SiteConfig;
        code: readonly JobHandler[];
        publishes: boolean;
        indexes: boolean;
        copying: JobHandler | undefined;
        moves: boolean;
        all: JobHandler[];
      }
    | undefined;

  function builtInHandlersOf(site: SiteConfig): JobHandler[] {
    const webhooks = new Map<string, JobHandler>();
    for (const webhook of (site.settings as BackgroundSettings).webhooks ?? []) {
      const handler = webhookHandler(webhook, site, () => envOf(site), capture);
      const listensTo = [...(webhooks.get(handler.name)?.listensTo ?? []), ...webhook.events];
      webhooks.set(handler.name, { ...handler, listensTo });
    }
    const destination = capture ?? mailServer.url;
    return [...webhooks.values(), ...(destination ? [mailHandler(destination, mailServer.from, site)] : [])];
  }

  return async () => {
    const site = await config();
    const code = await inCode();
    // A site without handlers needs no tables for runs.
    const publishes = await publishing.hasEverScheduled();
    const indexes = await searchRebuilds.hasEverIndexed();
    const copying = await copyHandler();
    const moves = await renames.hasEverRenamed();
    if (
      known?.site !== site ||
      known.copying !== copying ||
      known.indexes !== indexes ||
      known.moves !== moves ||
      known.code !== code ||
      known.publishes !== publishes
    ) {
      const all = [
        ...code,
        ...builtInHandlersOf(site),
        ...(publishes ? [publishingHandler(publishing)] : []),
        ...(indexes ? [rebuildHandler(searchRebuilds)] : []),
        ...(copying ? [copying] : []),
        ...(moves ? [renameHandler(renames)] : []),
      ];
      known = { site, code, publishes, indexes, copying, moves, all: holdingBack(site, all) };
    }
    return known.all;
  };
}
