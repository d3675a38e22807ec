import { setMaxListeners } from 'node:events';
import type { Logger } from 'pino';
import { createFileHistory, type FileHistory } from '../../data/sites/file-history.ts';
import type { QueryResources } from '../../data/collections/read/resources.ts';
import type { Json } from '../../data/json.ts';
import { createMissingPaths, type MissingPaths } from '../../data/redirects/missing.ts';
import { createRedirects, type Redirects } from '../../data/redirects/redirects.ts';
import type { Semaphore } from '../../data/async/semaphore.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Env, SiteRegistry } from '../../data/sites/registry.ts';
import { createSiteData, type SiteData } from '../../data/sites/site-data.ts';
import { createStorageQuota, uploadsWithin } from '../../data/storage/quota.ts';
import type { Store } from '../../data/store/contract.ts';
import type { Instrumentation } from '../../hooks/host/instrumentation.ts';
import type { ProcessSlots } from '../../hooks/host/process-slots.ts';
import { createSiteHooks, type SiteHooks } from '../../hooks/host/site-hooks.ts';
import type { JobHandler } from '../../jobs/context.ts';
import type { Mail } from '../../jobs/mail.ts';
import { createSiteJobs, type SiteJobs } from '../../jobs/site-jobs.ts';
import { createSitePages, type SitePages } from '../../pages/site-pages.ts';
import type { Capture } from '../background/capture.ts';
import type { MailServer } from '../background/mail-handler.ts';
import { createJobHandlers } from '../background/job-handlers.ts';
import { createScheduler } from '../background/scheduled-publishing.ts';
import type { LargeBodies } from '../http/large-bodies.ts';
import { createPreviewLink } from '../preview/links.ts';
import { createSiteLog, type SiteLog } from '../site-log/site-log.ts';
import { createSiteEditor, type SiteEditor } from './editor.ts';
import { createFolderFiles, type FolderFiles } from './folder-files.ts';

/** One site, running. */
export interface Site extends Omit<SiteData, 'close'> {
  readonly log: Logger;
  readonly siteLog: SiteLog;
  readonly pages: SitePages;
  readonly hooks: SiteHooks;
  readonly jobs: SiteJobs;
  readonly mail: Mail;
  readonly folderFiles: FolderFiles;
  readonly history: FileHistory;
  readonly redirects: Redirects;
  readonly missingPaths: MissingPaths;
  readonly largeBodies: LargeBodies;
  readonly edit: SiteEditor['edit'];
  /** Aborted when the site begins to close, as when it is deleted. */
  readonly closing: AbortSignal;
  close(): Promise<void>;
}

export interface SiteParts {
  store: Store;
  registry: SiteRegistry;
  nextId: () => string;
  log: Logger;
  /** The operator's API key, so that the log can redact it. */
  operatorKey?: string | undefined;
  mailServer?: MailServer;
  capture?: Capture | undefined;
  /** The domain below which staging copies are served, besides `localhost`. */
  stagingDomain?: string | undefined;
  copies: { handlerFor(siteId: string): Promise<JobHandler | undefined> };
  processSlots: ProcessSlots;
  instrumentation?: Instrumentation | undefined;
  queryResources: QueryResources;
  largeBodies: LargeBodies;
  imageSlots: Semaphore;
}

/** Wires a site together. It reads nothing until it is used; `first` stands in until the site is saved. */
export function openSite(parts: SiteParts, first: SiteConfig): Site {
  const quota = createStorageQuota(parts.store, first.id);
  const store = uploadsWithin(quota, parts.store);
  const { registry, nextId, operatorKey, mailServer, processSlots } = parts;
  const config = async (): Promise<SiteConfig> => (await registry.current()).byId.get(first.id) ?? first;
  const envOf = (site: SiteConfig): Env => registry.envOf(site);
  const siteLog = createSiteLog({ store, registry, site: first, serverLog: parts.log, operatorKey });
  const log = siteLog.logger;

  // A lower layer that needs a higher one is given a function, which it calls only after all are created.
  const scheduler = createScheduler(store, first.id);
  const data = createSiteData({
    ...parts,
    store,
    quota,
    id: first.id,
    config,
    log,
    scheduler,
    triggers: () => hooks.triggers,
  });
  const jobs: SiteJobs = createSiteJobs({
    ...{ store, siteId: first.id, nextId, config, log },
    jobHandlers: createJobHandlers({
      config,
      envOf,
      mailServer,
      capture: parts.capture,
      publishing: data.collections.drafts,
      searchRebuilds: data.collections.searchRebuilds,
      copyHandler: () => parts.copies.handlerFor(first.id),
      renames: data.collections.renames,
      inCode: () => hooks.jobHandlers(),
    }),
    siteCode: {
      check: (payload, isLoading) => hooks.siteCode.check(payload, isLoading),
      emits: (type) => hooks.siteCode.emits(type),
    },
    schedulesInCode: async () => (await hooks.manifest()).schedules,
    renderPage: (name, variables) => pages.renderNamed(name, variables),
    onProgress: ({ id, name, status, progress }) =>
      data.broadcasts.publish({
        event: 'progress',
        data: { id, name, status, progress: progress as Json },
        audience: 'full',
      }),
  });
  const hooks: SiteHooks = createSiteHooks({
    ...{ store, data, jobs, log, processSlots, envOf },
    instrumentation: parts.instrumentation,
    redactor: () => siteLog.redactor(),
    async previewUrl(...draft) {
      const { domains, canonical = domains[0] } = await config();
      return (
        (canonical ? `https://${canonical}` : '') + (await createPreviewLink({ ...data, pages }, ...draft))
      );
    },
  });
  const pages: SitePages = createSitePages({
    store,
    data,
    log,
    configTable: registry.table,
    codehooks: hooks,
  });
  const isSaved = async (): Promise<boolean> => (await registry.current()).byId.has(first.id);
  const folderFiles = createFolderFiles({ data, pages, hooks, blobs: store.blobs, isSaved });
  const history = createFileHistory(store, first.id, nextId);
  const editor = createSiteEditor({ store, siteId: first.id, registry, folderFiles, history });
  const redirects = createRedirects(store, data);
  const missingPaths = createMissingPaths(store, first.id, log);
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);

  return {
    ...data,
    ...{ log, siteLog, pages, hooks, jobs, mail: jobs.mail, folderFiles, history, edit: editor.edit },
    redirects,
    missingPaths,
    largeBodies: parts.largeBodies,
    closing: closing.signal,
    async close() {
      closing.abort();
      editor.close();
      redirects.close();
      await missingPaths.close();
      await jobs.close(() => hooks.close());
      pages.close();
      data.close();
      await siteLog.close();
    },
  };
}
