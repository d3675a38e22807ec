import { createIdSource } from '../data/ids.ts';
import { equals, orderBy } from '../data/query/tree.ts';
import type { Store, Table, Write } from '../data/store/contract.ts';
import { documentsOf } from '../data/store/documents.ts';
import { cacheUntilChanged } from '../data/store/cached.ts';
import { siteTable } from '../data/store/tables.ts';
import { createPageSet, type PageSet } from './page-set.ts';
import type { Page, Revision } from './page.ts';

export interface PageStore {
  readonly table: Table;
  current: () => Promise<PageSet>;
  nextRevision: () => string;
  /** The writes that store the page and add its revision to the history. */
  saving(page: Page, author: string): Write[];
  /** The write that removes the page. Its revisions are kept. */
  removing(name: string): Write;
  /** Lists a page's revisions, newest first. */
  revisions: (name: string) => Promise<Revision[]>;
  close(): void;
}

export function createPageStore(store: Store, siteId: string): PageStore {
  const pages = documentsOf<Page & { _id: string }>(store, siteTable(siteId, 'pages'));
  const history = documentsOf<Omit<Revision, 'id'> & { _id: string }>(
    store,
    siteTable(siteId, 'page-revisions'),
  );
  let byRevision = new Map<string, Page>();

  const set = cacheUntilChanged(store, [pages.table], async () => {
    // An unchanged page keeps its object identity, which is the key of the template cache.
    const loaded = (await pages.list()).map(({ _id, ...page }) => byRevision.get(page.revision) ?? page);
    byRevision = new Map(loaded.map((page) => [page.revision, page]));
    return createPageSet(loaded);
  });

  return {
    ...set,
    table: pages.table,
    nextRevision: createIdSource(),
    saving(page, author) {
      const { revision, outline, ...content } = page;
      return [
        pages.putting({ _id: page.name, ...page }),
        history.inserting({ _id: revision, ...content, author, created: new Date().toISOString() }),
      ];
    },
    removing: (name) => pages.deleting(name),
    async revisions(name) {
      await store.ensureIndex(history.table, { keys: [orderBy('name')] });
      const found = await history.list({ filter: equals('name', name), sort: [orderBy('_id', -1)] });
      return found.map(({ _id, ...revision }) => ({ id: _id, ...revision }));
    },
  };
}
