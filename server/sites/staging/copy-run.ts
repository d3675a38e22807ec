import { auditing } from '../../../data/audit/entry.ts';
import { AppError } from '../../../data/errors.ts';
import type { SiteConfig } from '../../../data/sites/config.ts';
import type { SiteRegistry } from '../../../data/sites/registry.ts';
import { liveIdOf } from '../../../data/sites/staging.ts';
import type { Store, Write } from '../../../data/store/contract.ts';
import type { StoreLocation } from '../../../data/store/open.ts';
import { PermanentFailure } from '../../../jobs/context.ts';
import { LeaseLost } from '../../../jobs/lease/fenced-write.ts';
import type { Lease } from '../../../jobs/lease/lease.ts';
import { SETTINGS_FILE, settingsFile } from '../folder-files.ts';
import type { SiteBuilder } from '../lifecycle/builder.ts';
import type { Site } from '../site.ts';
import { copySiteData, type CopyProgress } from './copy-data.ts';
import { copyRequestsOf, type CopyRequest } from './copy-requests.ts';
import { promotedVersions, savingPromotionBase } from './promotion-base.ts';

export interface CopyParts {
  store: Store;
  location: StoreLocation;
  registry: SiteRegistry;
  build: SiteBuilder['build'];
  siteOf: (config: SiteConfig) => Site;
  stopping: AbortSignal;
}

interface Attempt {
  request: CopyRequest;
  siteId: string;
  progress: CopyProgress;
  signal: AbortSignal;
}

const REPORT_EVERY_MS = 500;
/** Long enough that a server which is stopping does not claim the run again. */
const RESUME_AFTER_MS = 2000;

/** One attempt at a copy. A snapshot does not outlast its process, so the attempt after a crash begins again. */
export async function performCopy(parts: CopyParts, lease: Lease): Promise<void> {
  const { store, build, stopping } = parts;
  const request = await copyRequestsOf(store).get(lease.run.id);
  if (!request) throw new PermanentFailure('No administrator has asked for this copy.');
  if (request.siteId !== null) return lease.complete(null);

  const progress: CopyProgress = { phase: 'reading', records: 0, total: 0, files: 0 };
  // A report fails once the run has been canceled or taken over, which ends the attempt.
  const lost = new AbortController();
  const signal = AbortSignal.any([stopping, lost.signal]);
  const reporting = setInterval(() => {
    lease.report(progress).catch((error: unknown) => {
      if (error instanceof LeaseLost) lost.abort(error);
    });
  }, REPORT_EVERY_MS);

  try {
    await build(async (siteId) => {
      const filled = await fillCopy(parts, { request, siteId, progress, signal });
      await lease.report(progress);
      return filled;
    });
  } catch (error) {
    if (stopping.aborted) {
      await lease.release(Date.now() + RESUME_AFTER_MS);
      return;
    }
    if (!(error instanceof AppError) || error.status >= 500 || error instanceof LeaseLost) throw error;
    // The original's runs and mail must name no other site, as the error for a taken name does.
    throw new PermanentFailure(error.message.replace(`"${request.name}"`, 'of that name'));
  } finally {
    clearInterval(reporting);
  }
  await lease.complete(null);
}

/** Writes the new site's data, and gives its config and the writes that are to commit with that. */
async function fillCopy(
  { store, location, registry, siteOf }: CopyParts,
  { request, siteId: id, progress, signal }: Attempt,
): Promise<{ config: SiteConfig; writes: Write[] }> {
  const { sourceId, name, principal } = request;
  const source = (await registry.current()).byId.get(sourceId);
  if (!source) throw new AppError(409, 'The site has been deleted.');
  const { formerNames: _formerNames, isPaused: _isPaused, canonical: _canonical, ...settings } = source;
  const staging = { of: liveIdOf(source), copiedAt: new Date().toISOString(), switchedOnAt: {} };
  const config: SiteConfig = { ...settings, id, name, domains: [], staging };
  await copySiteData(store, location, { from: sourceId, to: id, progress, signal });

  const finishing = copyRequestsOf(store).upserting(request._id, (current) => {
    // The request has been withdrawn, or another node's attempt has finished first.
    if (current?.siteId !== null) throw new LeaseLost(request._id);
    return { ...current, siteId: id };
  });
  const event = { action: 'site.copy', target: source.name } as const;
  const writes = [
    finishing,
    auditing(source, principal, event),
    auditing('server', principal, { ...event, detail: name }),
  ];
  // A copy of a copy has come with that one's base, so that it promotes the changes of both.
  if (source.staging) return { config, writes };

  const site = siteOf(config);
  const files = (await site.folderFiles.current()).set(SETTINGS_FILE, settingsFile(config));
  return { config, writes: [...writes, savingPromotionBase(store, id, await promotedVersions(site, files))] };
}
