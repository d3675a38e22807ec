import { useQueries } from '@tanstack/react-query';
import { Globe, LogOut, SunMoon, type LucideIcon } from 'lucide-react';
import { useLocation } from 'wouter';
import { useNavigation } from './navigation.ts';
import { sections, type Destination } from './sections.ts';
import { toggleTheme } from './theme.ts';
import { hasRole, switchTo, useIsDeveloper, useWorkspace } from './workspace.ts';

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
