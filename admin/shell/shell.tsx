import { Compass, Lock, Menu, Search } from 'lucide-react';
import { Suspense, useState, type ReactNode } from 'react';
import { Redirect, Router, useLocation } from 'wouter';
import type { User } from '../../data/auth/users.ts';
import { useApi } from '../api/hooks.ts';
import { baseOf, siteIdInUrl } from '../api/place.ts';
import { createLeaveGuard, LeaveGuardContext } from '../state/leave-guard.ts';
import { useShortcut } from '../state/use-shortcut.ts';
import { useAsk } from '../ui/ask.tsx';
import { IconButton, LinkButton } from '../ui/button.tsx';
import { Modal } from '../ui/modal.tsx';
import { setSiteTimezone } from '../ui/site-time.ts';
import { ErrorBoundary, Empty, Loaded, Loading } from '../ui/states.tsx';
import { Palette } from './palette.tsx';
import { sections } from './sections.ts';
import { Sidebar } from './sidebar.tsx';
import { hasRole, useWorkspace, WorkspaceContext } from './workspace.ts';

export function Shell({ user, signOut }: { user: User; signOut: () => void }): ReactNode {
  const ask = useAsk();
  const [guard] = useState(() => createLeaveGuard(ask));
  return (
    <Loaded query={useApi('GET /sites')}>
      {(sites) => {
        const site = sites.find(({ id, isDefault }) => (siteIdInUrl ? id === siteIdInUrl : isDefault));
        if (!site) return <NoSuchSite />;
        setSiteTimezone(site.timezone);
        return (
          <WorkspaceContext value={{ user, site, sites, signOut: () => guard.beforeLeaving(signOut) }}>
            <LeaveGuardContext value={guard}>
              <Router
                base={baseOf(siteIdInUrl)}
                aroundNav={(navigate, to, options) =>
                  options?.replace ? navigate(to, options) : guard.beforeLeaving(() => navigate(to, options))
                }
              >
                <Frame />
              </Router>
            </LeaveGuardContext>
          </WorkspaceContext>
        );
      }}
    </Loaded>
  );
}

function NoSuchSite(): ReactNode {
  const homeLink = (
    <a className="button plain" href={baseOf(undefined)}>
      Go to the default site
    </a>
  );
  return (
    <main>
      <Empty icon={Compass} title="There is no such site" action={homeLink} />
    </main>
  );
}

function Frame(): ReactNode {
  const { site } = useWorkspace();
  const [overlay, setOverlay] = useState<'palette' | 'menu'>();
  const close = (): void => setOverlay(undefined);
  const search = (): void => setOverlay('palette');
  useShortcut('k', overlay === 'palette' ? close : search);

  return (
    <div className="frame">
      <a className="skip button plain" href="#main">
        Skip to the content
      </a>
      <header className="top-bar only-narrow">
        <IconButton label="Menu" icon={Menu} onClick={() => setOverlay('menu')} />
        <strong className="grow clipped">{site.name}</strong>
        <IconButton label="Go to…" icon={Search} onClick={search} />
      </header>
      <Sidebar onSearch={search} />
      <main id="main" tabIndex={-1}>
        <CurrentScreen />
      </main>
      {overlay === 'palette' && <Palette onClose={close} />}
      {overlay === 'menu' && (
        <Modal className="menu" aria-label="Menu" closesOnBackdropClick onDismiss={close}>
          <Sidebar onSearch={search} onChoice={close} />
        </Modal>
      )}
    </div>
  );
}

function CurrentScreen(): ReactNode {
  const { user } = useWorkspace();
  const [path] = useLocation();
  const first = sections.find(({ needs }) => hasRole(user, needs))?.path ?? '/account';
  const section = sections.find((each) => `${path}/`.startsWith(`${each.path}/`));
  const homeLink = <LinkButton href={first}>Go to the first screen</LinkButton>;

  if (path === '/' || path === '/setup') return <Redirect to={first} replace />;
  if (!section) return <Empty icon={Compass} title="There is nothing at this URL" action={homeLink} />;
  if (!hasRole(user, section.needs)) {
    return <Empty icon={Lock} title={`This needs the role ${section.needs}`} action={homeLink} />;
  }
  return (
    <ErrorBoundary key={section.path}>
      <Suspense fallback={<Loading />}>
        <section.Screen />
      </Suspense>
    </ErrorBoundary>
  );
}
