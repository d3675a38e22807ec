import type { Principal } from '../../../data/audit/entry.ts';
import { AppError } from '../../../data/errors.ts';
import type { SiteConfig } from '../../../data/sites/config.ts';
import { nameTaken } from '../../../data/sites/registry.ts';
import { cacheUntilChanged } from '../../../data/store/cached.ts';
import type { JobHandler } from '../../../jobs/context.ts';
import { newRun } from '../../../jobs/runs/new-runs.ts';
import { hasEnded } from '../../../jobs/runs/run-record.ts';
import { summaryOf } from '../../../jobs/runs/view.ts';
import { createRunTables } from '../../../jobs/tables.ts';
import { createScheduler } from '../../background/scheduled-publishing.ts';
import type { CopyProgress } from './copy-data.ts';
import { COPY_QUEUE, copyRequestsOf, type CopyRequest } from './copy-requests.ts';
import type { CopyParts } from './copy-run.ts';

interface CopyState {
  id: string;
  name: string;
  status: 'copying' | 'done' | 'failed';
  progress: CopyProgress | null;
  error: string | null;
  /** The new site's id, once it exists. */
  siteId: string | null;
}

/** Makes staging copies of sites, each by a background run. */
export interface SiteCopies {
  /** Returns once the run is stored. */
  start(source: SiteConfig, name: string, principal: Principal): Promise<{ id: string }>;
  /** Those under way, and those that ended lately. */
  list(): Promise<CopyState[]>;
  /** Stops a copy that is under way, or forgets one that has ended. A site that has been made stays. */
  withdraw(id: string): Promise<void>;
  /** The handler of the runs, for a site that is being copied. */
  handlerFor(siteId: string): Promise<JobHandler | undefined>;
  close(): void;
}

const KEPT_MS = 24 * 60 * 60 * 1000;

export function createSiteCopies(parts: CopyParts & { nextId: () => string }): SiteCopies {
  const { store, registry, nextId } = parts;
  const requests = copyRequestsOf(store);
  const known = cacheUntilChanged(store, [requests.table], () => requests.list());

  const handler: JobHandler = {
    ...COPY_QUEUE,
    isUpkeep: true,
    concurrency: 1,
    retryPolicy: {
      maximumAttempts: 3,
      initialInterval: '1000ms',
      maximumInterval: '10000ms',
      backoffCoefficient: 2,
    },
    perform: async (lease) => (await import('./copy-run.ts')).performCopy(parts, lease),
  };

  async function stateOf({ _id: id, sourceId, name }: CopyRequest): Promise<CopyState> {
    const hasSource = (await registry.current()).byId.has(sourceId);
    const stored = hasSource ? await createRunTables(store, sourceId).runs.get(id) : undefined;
    const run = stored && summaryOf(stored);
    const state = {
      id,
      name,
      progress: (run?.progress ?? null) as CopyProgress | null,
      error: null,
      siteId: null,
    };
    if (run && !hasEnded(run)) return { ...state, status: 'copying' };
    // The request is read after its run, so a run that has just completed is never taken for a failure.
    const request = await requests.get(id);
    if (request?.siteId) return { ...state, status: 'done', siteId: request.siteId };
    const reason = hasSource ? 'Its run was canceled.' : 'The site has been deleted.';
    return { ...state, status: 'failed', error: run?.error?.message ?? reason };
  }

  async function withdraw(id: string): Promise<void> {
    const request = await requests.get(id);
    if (!request) return;
    // A deleted site's tables may have been erased, and a write would bring one back.
    const hasSource = (await registry.current()).byId.has(request.sourceId);
    const canceling = hasSource ? [createScheduler(store, request.sourceId).canceling([id])] : [];
    await store.write([requests.deleting(id), ...canceling]);
  }

  return {
    async start(source, name, principal) {
      if ((await registry.current()).byName.has(name)) throw nameTaken(name);
      for (const request of await known.current()) {
        const isSameName = request.name === name;
        if (!isSameName && request.requestedAt > Date.now() - KEPT_MS) continue;
        if ((await stateOf(request)).status !== 'copying') await withdraw(request._id);
        else if (isSameName) throw new AppError(409, `The copy "${name}" is already being made.`);
      }
      const id = nextId();
      await store.write([
        requests.inserting({
          _id: id,
          sourceId: source.id,
          name,
          principal,
          requestedAt: Date.now(),
          siteId: null,
        }),
        createRunTables(store, source.id).runs.inserting(newRun(id, { ...COPY_QUEUE, input: null })),
      ]);
      return { id };
    },
    list: async () => Promise.all((await known.current()).map(stateOf)),
    withdraw,
    handlerFor: async (siteId) =>
      (await known.current()).some(({ sourceId }) => sourceId === siteId) ? handler : undefined,
    close: known.close,
  };
}
