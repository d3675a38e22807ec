import { useQueries } from '@tanstack/react-query';
import { FileText, Globe, LogOut, SunMoon, type LucideIcon } from 'lucide-react';
import { useLocation } from 'wouter';
import { call } from '../api/client.ts';
import { useCollections } from '../screens/collections/collection.ts';
import { recordHref } from '../screens/collections/edit/address.ts';
import { titleOf } from '../screens/collections/label.ts';
import { useDebounced } from '../state/use-debounced.ts';
import { useNavigation } from './navigation.ts';
import { sections, type Destination } from './sections.ts';
import { toggleTheme } from './theme.ts';
import { hasRole, switchTo, useIsDeveloper, useWorkspace } from './workspace.ts';

const RECORDS_PER_COLLECTION = 5;

export interface Command {
  title: string;
  /** The command's section. It is searched too, so "pages blog" finds the page rather than the collection. */
  category: string;
  icon: LucideIcon;
  run: () => void;
}

/** Returns every command that the palette offers this user. */
export function useCommands(): Command[] {
  const { user, site, sites, signOut } = useWorkspace();
  const [, navigate] = useLocation();
  const isDeveloper = useIsDeveloper();
  const allowed = sections.filter(
    ({ needs, isUnfolded }) => hasRole(user, needs) && (isDeveloper || !isUnfolded),
  );
  const unfolded = useNavigation()
    .flatMap(([, links]) => links)
    .filter(({ href }) => !allowed.some(({ path }) => path === href));
  const contents = useQueries({
    queries: allowed.map((section) => ({
      queryKey: ['palette', section.path],
      queryFn: () => section.contents?.() ?? [],
    })),
  });

  const navigationCommands = (destinations: Destination[], category: string, icon: LucideIcon): Command[] =>
    destinations
      .filter(({ needs }) => !needs || hasRole(user, needs))
      .map(({ title, href }) => ({ title, category, icon, run: () => navigate(href) }));

  return [
    ...unfolded.flatMap((link) => navigationCommands([link], link.group, link.icon)),
    ...allowed.flatMap(({ title, path, icon }) => navigationCommands([{ title, href: path }], '', icon)),
    ...allowed.flatMap(({ title, icon, actions = [] }) => navigationCommands(actions, title, icon)),
    ...allowed.flatMap(({ title, icon }, index) =>
      navigationCommands(contents[index]?.data ?? [], title, icon),
    ),
    ...sites
      .filter((other) => other !== site)
      .map((other) => ({
        title: `Switch to ${other.name}`,
        category: 'Sites',
        icon: Globe,
        run: () => switchTo(other),
      })),
    { title: 'Switch between light and dark', category: 'Theme', icon: SunMoon, run: toggleTheme },
    { title: 'Sign out', category: '', icon: LogOut, run: signOut },
  ];
}

/** Returns a command for each of the best matches in the collections that have full-text search. */
export function useRecordCommands(typed: string): { commands: Command[]; isLoading: boolean } {
  const [, navigate] = useLocation();
  const search = useDebounced(typed.trim());
  const collections = useCollections().filter(({ isSearched }) => isSearched && typed.trim() !== '');
  const results = useQueries({
    queries: collections.map(({ name }) => ({
      queryKey: ['palette', name, search],
      queryFn: ({ signal }: { signal: AbortSignal }) =>
        call('GET /records', { collection: name, search, max: RECORDS_PER_COLLECTION }, { signal }),
      enabled: search !== '',
    })),
  });
  // Enter must not open a match for what was typed before.
  if (search !== typed.trim()) return { commands: [], isLoading: collections.length > 0 };

  const commands = collections
    .flatMap(
      (collection, index) => results[index]?.data?.records.map((record) => ({ collection, record })) ?? [],
    )
    .sort((a, b) => Number(b.record._score) - Number(a.record._score))
    .map(({ collection, record }) => ({
      title: titleOf(collection, record),
      category: collection.label,
      icon: FileText,
      run: () => navigate(recordHref(collection.name, record._id)),
    }));
  return { commands, isLoading: results.some(({ isLoading }) => isLoading) };
}

/** Returns the commands that contain every search word, best match first. */
export function matching(commands: Command[], search: string): Command[] {
  const wanted = search.trim().toLowerCase();
  const distance = ({ title }: Command): number => {
    const text = title.toLowerCase();
    return [text === wanted, text.startsWith(wanted), text.includes(wanted), true].indexOf(true);
  };
  return commands
    .filter(({ title, category }) =>
      wanted.split(/\s+/).every((word) => `${title} ${category}`.toLowerCase().includes(word)),
    )
    .sort((a, b) => distance(a) - distance(b));
}
