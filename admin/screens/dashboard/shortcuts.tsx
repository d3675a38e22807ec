import { Database, FileCode, FileText, FolderOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useApi } from '../../api/hooks.ts';
import { counted } from '../../ui/format.ts';

/** Counts of the site's pages, hooks and other contents, each with a link to its screen. */
export function Shortcuts(): ReactNode {
  const parts = [
    { href: '/pages', Icon: FileText, noun: 'page', all: useApi('GET /pages').data?.pages },
    { href: '/hooks', Icon: FileCode, noun: 'hook file', all: useApi('GET /hooks').data },
    { href: '/collections', Icon: Database, noun: 'collection', all: useApi('GET /collections').data },
    { href: '/files', Icon: FolderOpen, noun: 'static file', all: useApi('GET /files').data },
  ];
  return (
    <nav className="shortcuts" aria-label="Site overview">
      {parts.map(({ href, Icon, noun, all }) => (
        <Link key={href} className="card" href={all?.length === 0 ? `${href}?new` : href}>
          <Icon />
          {all === undefined ? `${noun}s` : all.length === 0 ? `Add a ${noun}` : counted(all.length, noun)}
        </Link>
      ))}
    </nav>
  );
}
