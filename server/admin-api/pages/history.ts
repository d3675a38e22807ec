import type { Store, Write } from '../../../data/store/contract.ts';
import { documentsOf, type Documents } from '../../../data/store/documents.ts';
import { siteTable } from '../../../data/store/tables.ts';
import type { Page, Revision } from '../../../pages/page.ts';
import type { SiteCall } from '../route.ts';

/** Revisions are stored by page name, so a renamed page records its former names, each with its last revision. */
interface FormerNames {
  _id: string;
  names: { name: string; until: string }[];
}

function formerNamesIn(store: Store, siteId: string): Documents<FormerNames> {
  return documentsOf(store, siteTable(siteId, 'page-renames'));
}

export async function renameWrite({ store, site }: SiteCall, page: Page, newName: string): Promise<Write> {
  const former = formerNamesIn(store, site.id);
  const earlier = (await former.get(page.name))?.names ?? [];
  return former.putting({ _id: newName, names: [...earlier, { name: page.name, until: page.revision }] });
}

/** Lists a page's revisions, newest first, including those under its former names. */
export async function loadHistory({ store, site }: SiteCall, name: string): Promise<Revision[]> {
  const revisions = await site.pages.revisions(name);
  for (const former of (await formerNamesIn(store, site.id).get(name))?.names ?? []) {
    revisions.push(...(await site.pages.revisions(former.name)).filter(({ id }) => id <= former.until));
  }
  const distinct = new Map(revisions.map((revision) => [revision.id, revision]));
  return [...distinct.values()].sort((a, b) => (a.id < b.id ? 1 : -1));
}
