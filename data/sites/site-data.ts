import type { Logger } from 'pino';
import { createAuditLog, type AuditLog } from '../audit/log.ts';
import { warningOfDottedNames } from '../collections/fields/dotted-names.ts';
import { WRITE_PARTICIPANTS } from '../collections/write/participants/built-in.ts';
import { createBroadcasts, type Broadcasts } from './broadcasts.ts';
import { ChangeLog } from '../cache/change-log.ts';
import type { ServiceContext } from '../collections/context.ts';
import type { QueryResources } from '../collections/read/resources.ts';
import { createCollections, type Collections } from '../collections/service.ts';
import type { Triggers } from '../collections/triggers.ts';
import { createMedia, type Media } from '../media/media.ts';
import { createKeyValues, type KeyValues } from '../key-values.ts';
import { createSiteStrings, type SiteStrings } from '../locales/strings.ts';
import { createMembers, type Members } from '../auth/members.ts';
import { createRateLimiter, type RateLimiter } from '../auth/rate-limit.ts';
import type { Semaphore } from '../async/semaphore.ts';
import { createSiteKeys, type SiteKeys } from '../auth/site-keys.ts';
import { createSiteDocuments, type SiteDocuments } from './site-documents.ts';
import { createStaticFiles, type StaticFiles } from './static-files.ts';
import { recordsWithin, writesWithin, type StorageQuota } from '../storage/quota.ts';
import type { Store } from '../store/contract.ts';
import { siteTable } from '../store/tables.ts';
import type { SiteConfig } from './config.ts';

/** All that one site stores, bound to that site. */
export interface SiteData {
  readonly id: string;
  readonly config: () => Promise<SiteConfig>;
  /** The recent writes, against which cached results are validated. */
  readonly changes: ChangeLog;
  readonly collections: Collections;
  readonly files: StaticFiles;
  readonly documents: SiteDocuments;
  readonly strings: SiteStrings;
  /** The site's own key-values, which hooks and `pagehook kv` use. */
  readonly keyValues: KeyValues;
  /** The server's key-values for sessions and counters, which hooks cannot reach. */
  readonly expiring: KeyValues;
  readonly rateLimiter: RateLimiter;
  readonly media: Media;
  readonly quota: StorageQuota;
  readonly broadcasts: Broadcasts;
  readonly keys: SiteKeys;
  readonly members: Members;
  readonly audit: AuditLog;
  close(): void;
}

interface Options {
  store: Store;
  id: string;
  config: () => Promise<SiteConfig>;
  nextId: () => string;
  queryResources: QueryResources;
  imageSlots: Semaphore;
  quota: StorageQuota;
  scheduler: ServiceContext['scheduler'];
  log: Logger;
  /** A function, because the site's hooks are created after its data. */
  triggers: () => Triggers;
}

export function createSiteData(options: Options): SiteData {
  const { store, id, config, nextId, triggers, queryResources, imageSlots, scheduler, quota } = options;
  const expiring = createKeyValues(store, siteTable(id, 'expiring'));
  const media = createMedia({ store, siteId: id, config, nextId, imageSlots });
  const broadcasts = createBroadcasts(store, id, nextId);
  const collections = createCollections({
    store,
    siteId: id,
    settings: config,
    nextId,
    media,
    broadcasts,
    triggers,
    queryResources,
    scheduler,
    participants: [warningOfDottedNames(options.log), recordsWithin(quota), ...WRITE_PARTICIPANTS],
  });
  const changes = new ChangeLog(collections.renames.store);
  const keys = createSiteKeys(store, id);
  const files = createStaticFiles(store, id);
  const documents = createSiteDocuments(store, id);
  return {
    id,
    config,
    changes,
    collections,
    files,
    documents,
    strings: createSiteStrings(documents),
    keyValues: createKeyValues(writesWithin(quota, store), siteTable(id, 'key-values')),
    expiring,
    rateLimiter: createRateLimiter(expiring),
    media,
    quota,
    broadcasts,
    keys,
    members: createMembers({ store: collections.renames.store, collections, expiring, changes }),
    audit: createAuditLog(store, { id }),
    close() {
      changes.close();
      files.close();
      documents.close();
      keys.close();
      media.close();
      quota.close();
      collections.close();
    },
  };
}
