import type { Logger } from 'pino';
import { splitLocale } from '../data/locales/locales.ts';
import type { SiteData } from '../data/sites/site-data.ts';
import type { Store, Table, Write } from '../data/store/contract.ts';
import { helperNames } from '../helpers/index.ts';
import { createPageCache, type PageCache } from './cache/page-cache.ts';
import type { Codehooks } from './codehooks.ts';
import { dependentsOf, type Dependent } from './dependents.ts';
import type { Draft, Problem } from './drafts/draft.ts';
import { previewDraft, type Preview, type PreviewRequest } from './drafts/preview.ts';
import { problemsIn } from './drafts/problems.ts';
import type { PageSet } from './page-set.ts';
import { createPageStore } from './page-store.ts';
import type { Page, Revision } from './page.ts';
import { planPages, type PageChanges, type PlanOptions } from './plan.ts';
import { renderNamed } from './render-named.ts';
import { finishingAddresses } from './render/finish-addresses.ts';
import { createRenderer, type Renderer } from './render/renderer.ts';
import { createThreadPool } from './render/threads/pool.ts';

/** One site's pages: stored, rendered and cached. */
export interface SitePages {
  /** The current pages, by name. */
  current(): Promise<ReadonlyMap<string, Page>>;
  currentSet(): Promise<PageSet>;
  /** Returns the writes that apply these changes, with a revision for each saved page, or throws a `SourceError`. */
  plan(changes: PageChanges, options: PlanOptions): Promise<Write[]>;
  /** Lists a page's revisions, newest first, even if the page has been removed. */
  revisions(name: string): Promise<Revision[]>;
  /** Renders a draft as if it were saved. Nothing is stored or cached, but its codehooks do run. */
  preview(draft: Draft, previewRequest?: PreviewRequest): Promise<Preview>;
  problemsIn(draft: Draft): Promise<Problem[]>;
  dependentsOf(name: string): Promise<Dependent[]>;
  /** Renders a page outside any request, as for a mail. `variables` must be plain data. */
  renderNamed(name: string, variables: Record<string, unknown>): Promise<{ type: string; body: string }>;
  readonly helperNames: readonly string[];
  readonly render: Renderer;
  readonly cache: PageCache;
  /** Renders of the `404` page are kept apart, so that endless URLs cannot evict real pages. */
  readonly notFoundCache: PageCache;
  close(): void;
}

interface Options {
  store: Store;
  data: SiteData;
  log: Logger;
  /** The table of sites. A change to this site's row invalidates all of its cached pages. */
  configTable: Table;
  codehooks: Codehooks;
}

const CACHE_BYTES = 32 * 1024 * 1024;
const NOT_FOUND_CACHE_BYTES = 2 * 1024 * 1024;

export function createSitePages({ store, data, log, configTable, codehooks }: Options): SitePages {
  const pages = createPageStore(store, data.id);
  const { changes } = data;
  const cache = createPageCache(changes, { maxBytes: CACHE_BYTES });
  const notFoundCache = createPageCache(changes, {
    maxBytes: NOT_FOUND_CACHE_BYTES,
    // Of the path, only the language and the variable `root` are given to a render without being recorded.
    keyOfPath(whole, locales) {
      const { locale, path } = splitLocale(locales, whole);
      return decodeURIComponent(path.split('/', 2)[1] ?? '') === 'views' ? `${locale}/views` : locale;
    },
  });
  // Every render depends on these, so none records them.
  const sharedTables = [pages.table, codehooks.table, data.collections.catalog.table, data.strings.table];
  const unsubscribe = store.subscribe((change) => {
    if (change.kind === 'reset') return;
    const { table, ids } = change;
    if (sharedTables.includes(table) || (table === configTable && ids.includes(data.id))) changes.reset();
  });
  const threads = createThreadPool();
  const render = finishingAddresses(createRenderer({ data, log, codehooks, threads }), data);
  const parts = { pages, codehooks, data, render };

  return {
    current: async () => (await pages.current()).byName,
    currentSet: pages.current,
    plan: (changes, options) => planPages(changes, options, parts),
    revisions: pages.revisions,
    preview: (draft, previewRequest = {}) => previewDraft(draft, previewRequest, parts),
    problemsIn: (draft) => problemsIn(draft, parts),
    dependentsOf: async (name) => dependentsOf(name, await pages.current()),
    renderNamed: (name, variables) => renderNamed(name, variables, parts),
    helperNames,
    render,
    cache,
    notFoundCache,
    close() {
      unsubscribe();
      pages.close();
      threads.close();
    },
  };
}
