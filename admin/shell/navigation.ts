import { FileText, Inbox, Table2, type LucideIcon } from 'lucide-react';
import { useApi } from '../api/hooks.ts';
import type { Collection } from '../screens/collections/collection.ts';
import { GROUPS, sections } from './sections.ts';
import { hasRole, useIsDeveloper, useWorkspace } from './workspace.ts';

interface NavigationLink {
  title: string;
  href: string;
  icon: LucideIcon;
  /** The heading that it is listed under. */
  group: string;
}

/** The sidebar's links by heading. A developer has every section, and an editor has each collection by its label. */
export function useNavigation(): [heading: string, NavigationLink[]][] {
  const { user, site } = useWorkspace();
  const isDeveloper = useIsDeveloper();
  const collections = useApi('GET /collections', undefined, { enabled: !isDeveloper }).data ?? [];
  const available = sections.filter(({ needsLocales }) => !needsLocales || site.hasLocales);
  const screens = available.flatMap(({ path: href, title, icon, needs, group, isUnfolded }) =>
    hasRole(user, needs) && group !== undefined && (isDeveloper || !isUnfolded)
      ? { title, href, icon, group: isDeveloper || group === '' ? group : 'Library' }
      : [],
  );
  const links = isDeveloper ? screens : [...screens, ...contentLinks(collections)];
  const headings = isDeveloper ? GROUPS : ['', 'Content', 'Forms', 'Library'];
  return headings.flatMap((heading) => {
    const own = links.filter(({ group }) => group === heading);
    return own.length > 0 ? [[heading, own]] : [];
  });
}

function contentLinks(collections: Collection[]): NavigationLink[] {
  return collections
    .map(({ name, label: title, isForm, isSingle }) =>
      isForm
        ? { title, href: `/forms/${name}`, icon: Inbox, group: 'Forms' }
        : { title, href: `/collections/${name}`, icon: isSingle ? FileText : Table2, group: 'Content' },
    )
    .sort((a, b) => a.title.localeCompare(b.title));
}
