import { ExternalLink, LogOut, Search, SunMoon } from 'lucide-react';
import { useEffect, useRef, type ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import logo from '../logo.svg';
import { MOD } from '../state/use-shortcut.ts';
import { IconButton, LinkButton } from '../ui/button.tsx';
import { useNavigation } from './navigation.ts';
import { toggleTheme } from './theme.ts';
import { switchTo, useWorkspace } from './workspace.ts';

export function Sidebar({ onSearch, onChoice }: { onSearch: () => void; onChoice?: () => void }): ReactNode {
  const { user, site, sites, signOut } = useWorkspace();
  const [path] = useLocation();
  const navigation = useNavigation();
  const list = useRef<HTMLDivElement>(null);
  // In a short window the list scrolls, so the current link may need to be scrolled into view.
  useEffect(() => {
    list.current?.querySelector('[aria-current]')?.scrollIntoView({ block: 'nearest' });
  }, [path]);

  return (
    <nav className="sidebar" aria-label="Main">
      <div className="row tight site-switch">
        <img src={logo} alt="Pagehook" width="24" height="24" />
        {sites.length === 1 ? (
          <strong className="grow clipped">{site.name}</strong>
        ) : (
          <select
            aria-label="Site"
            value={site.id}
            onChange={({ target }) => switchTo(sites[target.selectedIndex] ?? site)}
          >
            {sites.map(({ id, name }) => (
              <option key={id} value={id}>
                {name}
              </option>
            ))}
          </select>
        )}
        {site.url && <LinkButton href={site.url} icon={ExternalLink} label="Open the site" />}
      </div>
      <button type="button" className="item go-to" onClick={onSearch}>
        <Search />
        <span className="grow">Go to…</span>
        <kbd>{MOD} K</kbd>
      </button>

      <div ref={list} className="scrolls">
        {navigation.map(([heading, links]) => (
          <div key={heading} className="sidebar-group">
            {heading && <p className="eyebrow">{heading}</p>}
            {links.map(({ href, title, icon: Icon }) => (
              <Link
                key={href}
                className="item"
                href={href}
                onClick={onChoice}
                aria-current={`${path}/`.startsWith(`${href}/`) ? 'page' : undefined}
              >
                <Icon />
                <span className="clipped">{title}</span>
              </Link>
            ))}
          </div>
        ))}
      </div>

      <div className="sidebar-foot">
        <Link
          className="item grow"
          href="/account"
          onClick={onChoice}
          title="Your account"
          aria-current={path === '/account' ? 'page' : undefined}
        >
          <span className="clipped">{user.email}</span>
        </Link>
        <IconButton label="Switch between light and dark" icon={SunMoon} onClick={toggleTheme} />
        <IconButton label="Sign out" icon={LogOut} onClick={signOut} />
      </div>
    </nav>
  );
}
