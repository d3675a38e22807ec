import type { Logger } from 'pino';
import { createResultCache } from '../../data/cache/result-cache.ts';
import { midnightsIn } from '../../data/collections/dates/midnights.ts';
import type { CollectionReads } from '../../data/collections/reads.ts';
import type { Json } from '../../data/json.ts';
import { sizeOf } from '../../data/query/size.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { SiteData } from '../../data/sites/site-data.ts';
import { createInterrupter } from '../../data/threads/interrupter.ts';
import type { PageRequest, Reads } from '../../helpers/kit/rendering.ts';
import { createMarkdownCache } from '../../helpers/prose/cache.ts';
import { PageDependencies } from '../cache/page-dependencies.ts';
import { runScript, type Codehooks } from '../codehooks.ts';
import { createPositionCache } from '../compile/escaping/site-analysis.ts';
import { compileTemplate, createTemplateCache } from '../compile/template.ts';
import type { PageSet } from '../page-set.ts';
import type { Page } from '../page.ts';
import type { PreviewMode } from '../preview/mode.ts';
import { replyResponse, type PageResponse } from '../response.ts';
import { createBudget, TIME_SLICE_EXCEEDED } from './budget.ts';
import { createLoginCheck } from './logins.ts';
import { renderInPasses, type Host } from './render-loop.ts';
import type { QueryResult } from './run-query.ts';
import { createTaskRunner, type QueryWatcher } from './run-task.ts';
import type { ThreadPool } from './threads/pool.ts';

export interface RenderJob {
  /** One of `pages`. It may be an unsaved draft. */
  page: Page;
  pages: PageSet;
  config: SiteConfig;
  request: PageRequest;
  /** Extra template variables, which override the standard ones. They must be plain data, to reach a thread. */
  variables?: Record<string, unknown> | undefined;
  reads?: Reads | undefined;
  /** Whether queries share their results with other renders. Without this and `reads`, nothing is cached. */
  cachesQueries?: boolean;
  onQuery?: QueryWatcher | undefined;
  /** What the page logs is dropped. */
  isQuiet?: boolean;
  /** Queries go to `reads`, which have an unpublished record in place, and nothing is cached. */
  preview?: { reads: CollectionReads; mode: PreviewMode | undefined };
}

/** Resolves to undefined when a required query found nothing. */
export type Renderer = (job: RenderJob) => Promise<PageResponse | undefined>;

interface Options {
  data: SiteData;
  log: Logger;
  codehooks: Codehooks;
  threads: ThreadPool;
}

/** The time slice: how long a pass may block the event loop. A render that exceeds it restarts on a thread. */
const SLICE_MS = 25;
/** Compiling a page with this many tags exceeds the time slice, and cannot be interrupted. */
const MANY_TAGS = 1000;

/** How many texts that are too costly for Markdown a site remembers, so that it does not try them again. */
const COSTLY_TEXTS = 2000;
/** That list expires, because a text may have been slow only while the machine was busy. */
const COSTLY_TEXTS_MS = 3_600_000;

const QUERY_CACHE_BYTES = 16 * 1024 * 1024;

export function createRenderer({ data, log, codehooks, threads }: Options): Renderer {
  const templateOf = createTemplateCache((page) => {
    if (page.source.split('{{', MANY_TAGS).length === MANY_TAGS) throw TIME_SLICE_EXCEEDED;
    return compileTemplate(page);
  });
  const positionsOf = createPositionCache(templateOf);
  const markdownCache = createMarkdownCache();
  const queryResults = createResultCache<QueryResult>(data.changes, {
    maxBytes: QUERY_CACHE_BYTES,
    // Parsed records take about twice the memory of their JSON.
    bytesOf: ({ value }) => 2 * sizeOf(value as Json, undefined, QUERY_CACHE_BYTES),
  });
  const interruptible = createInterrupter();
  const checkLogin = createLoginCheck(data);
  const renderedBefore = new WeakSet<Page>();
  const slowLastTime = new WeakSet<Page>();
  const costlyTexts = new Set<string>();
  let forgetCostlyAt = 0;

  function noteCostly(digest: string): void {
    if (costlyTexts.size === 0) forgetCostlyAt = performance.now() + COSTLY_TEXTS_MS;
    const [oldest = ''] = costlyTexts.add(digest);
    if (costlyTexts.size > COSTLY_TEXTS) costlyTexts.delete(oldest);
  }

  return async (job) => {
    const { page, pages, config, request, variables = {}, onQuery, preview } = job;
    const reads = job.reads ?? new PageDependencies(data.changes);
    if (preview) reads.volatile('is a preview');
    const queryCache = job.cachesQueries && !preview ? queryResults : undefined;
    if (pages.roleOf(page) === 'route') {
      reads.volatile('is a codehook');
      return replyResponse((await runScript(page, request, codehooks)).reply);
    }

    if (costlyTexts.size > 0 && performance.now() > forgetCostlyAt) costlyTexts.clear();
    const { cause, details, ...visible } = request;
    const midnights = midnightsIn([variables, request.member], await data.collections.catalog.current());
    const subject = {
      page,
      pages,
      config,
      request: visible,
      variables,
      strings: (await data.strings.current()).catalog,
      midnights,
      now: Date.now(),
      costlyTexts,
      previewMode: preview?.mode,
    };
    const records = preview ? { ...data, collections: { ...data.collections, ...preview.reads } } : data;
    const sources = { config, data: records, request, reads };
    const host: Host = {
      runTask: createTaskRunner({ sources, page, pages, codehooks, checkLogin, onQuery, queryCache }),
      note: (read) => reads.note(read),
      log: (line) => {
        if (!job.isQuiet) log.info({ request: request.id }, line);
      },
      noteCostly,
    };
    const deadline = performance.now() + config.limits.renderMs;

    if (!slowLastTime.has(page)) {
      const slice = {
        sliceMs: SLICE_MS,
        isFirst: !renderedBefore.has(page),
        isKnownSlow: () => slowLastTime.has(page),
      };
      renderedBefore.add(page);
      try {
        const budget = createBudget({ limits: config.limits, deadline, interruptible, ...slice });
        return await renderInPasses(subject, { host, budget, templateOf, positionsOf, markdownCache });
      } catch (error) {
        if (error !== TIME_SLICE_EXCEEDED) throw error;
        // A preview does more work than a visitor's render, which it must not send to a thread.
        if (!preview) slowLastTime.add(page);
      }
    }
    const { response, busyMs } = await threads.render(subject, host, deadline);
    if (busyMs < SLICE_MS) slowLastTime.delete(page);
    return response;
  };
}
