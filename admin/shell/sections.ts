import {
  Activity,
  Archive,
  Braces,
  CalendarClock,
  CircleUser,
  ClipboardList,
  Contact,
  Database,
  FileCode,
  FileText,
  Flag,
  FlaskConical,
  FolderOpen,
  Gauge,
  Globe,
  History,
  House,
  Image,
  Import,
  Inbox,
  KeyRound,
  KeySquare,
  Languages,
  Link2,
  ListChecks,
  ScrollText,
  Send,
  Settings,
  ShieldCheck,
  Signpost,
  Trash2,
  UserCog,
  Users,
  type LucideIcon,
} from 'lucide-react';
import { lazy, type ComponentType } from 'react';
import { call } from '../api/client.ts';
import { href } from '../state/use-parameters.ts';
import type { Needs } from './workspace.ts';

export const GROUPS = ['', 'Build', 'Data', 'Background', 'Site', 'Server'] as const;

export interface Destination {
  title: string;
  href: string;
  /** The minimum role, if it is higher than the section's. */
  needs?: Needs;
}

/** One entry defines a section's URLs, its sidebar link and its commands in the palette. */
interface Section {
  /** The section also handles every URL below this path. */
  path: string;
  title: string;
  icon: LucideIcon;
  needs: Needs;
  /** A section without a group is not shown in the sidebar. */
  group?: (typeof GROUPS)[number];
  /** For an editor, the sidebar and the palette list its contents in its place. */
  isUnfolded?: boolean;
  /** The sidebar shows it only for a site that lists its languages. */
  needsLocales?: boolean;
  /** The screen is lazily loaded. */
  Screen: ComponentType;
  /** For the command palette: the section's actions, and the items that it contains. */
  actions?: Destination[];
  contents?: () => Promise<Destination[]>;
}

const screen = (load: () => Promise<ComponentType>): ComponentType =>
  lazy(async () => ({ default: await load() }));

export const sections: Section[] = [
  {
    path: '/dashboard',
    title: 'Dashboard',
    icon: Gauge,
    needs: 'developer',
    group: '',
    Screen: screen(async () => (await import('../screens/dashboard/dashboard.tsx')).Dashboard),
  },
  {
    path: '/home',
    title: 'Home',
    icon: House,
    needs: 'author',
    group: '',
    Screen: screen(async () => (await import('../screens/home/home.tsx')).Home),
  },
  {
    path: '/pages',
    title: 'Pages',
    icon: FileText,
    needs: 'developer',
    group: 'Build',
    Screen: screen(async () => (await import('../screens/pages/pages.tsx')).Pages),
    actions: [{ title: 'New page', href: '/pages?new' }],
    contents: async () =>
      (await call('GET /pages')).pages.map(({ name }) => ({ title: name, href: href('/pages', { name }) })),
  },
  {
    path: '/hooks',
    title: 'Hooks',
    icon: FileCode,
    needs: 'developer',
    group: 'Build',
    Screen: screen(async () => (await import('../screens/hooks/hooks.tsx')).Hooks),
    actions: [
      { title: 'New hook', href: '/hooks?new' },
      { title: 'Console', href: '/hooks/console' },
      { title: 'Request tester', href: '/hooks/tester' },
    ],
    contents: async () =>
      (await call('GET /hooks')).map((path) => ({ title: path, href: href('/hooks', { path }) })),
  },
  {
    path: '/files',
    title: 'Static files',
    icon: FolderOpen,
    needs: 'developer',
    group: 'Build',
    Screen: screen(async () => (await import('../screens/files/files.tsx')).Files),
    actions: [{ title: 'New static file', href: '/files?new' }],
    contents: async () =>
      (await call('GET /files')).map(({ path }) => ({ title: path, href: href('/files', { path }) })),
  },
  {
    path: '/check',
    title: 'Check',
    icon: ListChecks,
    needs: 'developer',
    group: 'Build',
    Screen: screen(async () => (await import('../screens/check/check.tsx')).Check),
  },
  {
    path: '/history',
    title: 'History',
    icon: History,
    needs: 'developer',
    group: 'Build',
    Screen: screen(async () => (await import('../screens/history/history.tsx')).History),
  },
  {
    path: '/staging',
    title: 'Staging',
    icon: FlaskConical,
    needs: 'developer',
    group: 'Build',
    Screen: screen(async () => (await import('../screens/staging/staging.tsx')).Staging),
  },
  {
    path: '/collections',
    title: 'Collections',
    icon: Database,
    isUnfolded: true,
    needs: 'author',
    group: 'Data',
    Screen: screen(async () => (await import('../screens/collections/collections.tsx')).Collections),
    actions: [{ title: 'New collection', href: '/collections?new', needs: 'developer' }],
    contents: async () =>
      (await call('GET /collections')).map(({ name }) => ({ title: name, href: `/collections/${name}` })),
  },
  {
    path: '/forms',
    title: 'Forms',
    icon: Inbox,
    isUnfolded: true,
    needs: 'editor',
    group: 'Data',
    Screen: screen(async () => (await import('../screens/forms/forms.tsx')).Forms),
    actions: [{ title: 'New form', href: '/forms?new', needs: 'developer' }],
    contents: async () =>
      (await call('GET /collections'))
        .filter(({ isForm }) => isForm)
        .map(({ name }) => ({ title: name, href: `/forms/${name}` })),
  },
  {
    path: '/media',
    title: 'Media',
    icon: Image,
    needs: 'author',
    group: 'Data',
    Screen: screen(async () => (await import('../screens/media/media.tsx')).Media),
  },
  {
    path: '/strings',
    title: 'Site texts',
    icon: Languages,
    needs: 'editor',
    needsLocales: true,
    group: 'Data',
    Screen: screen(async () => (await import('../screens/strings/strings.tsx')).Strings),
  },
  {
    path: '/trash',
    title: 'Trash',
    icon: Trash2,
    needs: 'editor',
    group: 'Data',
    Screen: screen(async () => (await import('../screens/trash/trash.tsx')).Trash),
  },
  {
    path: '/members',
    title: 'Members',
    icon: Contact,
    needs: 'developer',
    group: 'Data',
    Screen: screen(async () => (await import('../screens/members/members.tsx')).Members),
  },
  {
    path: '/key-values',
    title: 'Key-values',
    icon: Braces,
    needs: 'developer',
    group: 'Data',
    Screen: screen(async () => (await import('../screens/key-values/key-values.tsx')).KeyValues),
  },
  {
    path: '/runs',
    title: 'Runs',
    icon: Activity,
    needs: 'developer',
    group: 'Background',
    Screen: screen(async () => (await import('../screens/runs/runs.tsx')).Runs),
    actions: [{ title: 'Run now', href: '/runs?new' }],
  },
  {
    path: '/schedules',
    title: 'Schedules',
    icon: CalendarClock,
    needs: 'developer',
    group: 'Background',
    Screen: screen(async () => (await import('../screens/schedules/schedules.tsx')).Schedules),
  },
  {
    path: '/outbox',
    title: 'Outbox',
    icon: Send,
    needs: 'developer',
    group: 'Background',
    Screen: screen(async () => (await import('../screens/outbox/outbox.tsx')).Outbox),
  },
  {
    path: '/redirects',
    title: 'Redirects',
    icon: Signpost,
    needs: 'editor',
    group: 'Site',
    Screen: screen(async () => (await import('../screens/redirects/redirects.tsx')).Redirects),
  },
  {
    path: '/log',
    title: 'Log',
    icon: ScrollText,
    needs: 'developer',
    group: 'Site',
    Screen: screen(async () => (await import('../screens/log/log.tsx')).Log),
  },
  {
    path: '/flags',
    title: 'Flags',
    icon: Flag,
    needs: 'developer',
    group: 'Site',
    Screen: screen(async () => (await import('../screens/flags/flags.tsx')).Flags),
  },
  {
    path: '/migrate',
    title: 'Migrate',
    icon: Import,
    needs: 'developer',
    group: 'Site',
    Screen: screen(async () => (await import('../screens/migrate/migrate.tsx')).Migrate),
  },
  {
    path: '/domains',
    title: 'Domains',
    icon: Link2,
    needs: 'administrator',
    group: 'Site',
    Screen: screen(async () => (await import('../screens/domains/domains.tsx')).Domains),
  },
  {
    path: '/site-users',
    title: 'Site users',
    icon: UserCog,
    needs: 'administrator',
    group: 'Site',
    Screen: screen(async () => (await import('../screens/users/site-users.tsx')).SiteUsers),
  },
  {
    path: '/keys',
    title: 'API keys',
    icon: KeySquare,
    needs: 'administrator',
    group: 'Site',
    Screen: screen(async () => (await import('../screens/keys/keys.tsx')).Keys),
  },
  {
    path: '/secrets',
    title: 'Secrets',
    icon: KeyRound,
    needs: 'administrator',
    group: 'Site',
    Screen: screen(async () => (await import('../screens/settings/secrets.tsx')).Secrets),
  },
  {
    path: '/audit',
    title: 'Audit log',
    icon: ClipboardList,
    needs: 'administrator',
    group: 'Site',
    Screen: screen(async () => (await import('../screens/audit/audit.tsx')).SiteAudit),
  },
  {
    path: '/two-factor',
    title: 'Two-factor sign-in',
    icon: ShieldCheck,
    needs: 'administrator',
    group: 'Site',
    Screen: screen(async () => (await import('../screens/two-factor/two-factor.tsx')).TwoFactor),
  },
  {
    path: '/settings',
    title: 'Settings',
    icon: Settings,
    needs: 'administrator',
    group: 'Site',
    Screen: screen(async () => (await import('../screens/settings/settings.tsx')).Settings),
  },
  {
    path: '/all-sites',
    title: 'Sites',
    icon: Globe,
    needs: 'server',
    group: 'Server',
    Screen: screen(async () => (await import('../screens/server/sites.tsx')).Sites),
  },
  {
    path: '/users',
    title: 'Users',
    icon: Users,
    needs: 'server',
    group: 'Server',
    Screen: screen(async () => (await import('../screens/server/users.tsx')).Users),
  },
  {
    path: '/backups',
    title: 'Backups',
    icon: Archive,
    needs: 'server',
    group: 'Server',
    Screen: screen(async () => (await import('../screens/server/backups.tsx')).Backups),
  },
  {
    path: '/server-audit',
    title: 'Server activity',
    icon: ClipboardList,
    needs: 'server',
    group: 'Server',
    Screen: screen(async () => (await import('../screens/audit/audit.tsx')).ServerAudit),
  },
  {
    path: '/account',
    title: 'Your account',
    icon: CircleUser,
    needs: 'author',
    Screen: screen(async () => (await import('../screens/server/account.tsx')).Account),
  },
];
