import { Compass, Lock, Menu, Search } from 'lucide-react';
import { Suspense, useState, type ReactNode } from 'react';
import { Redirect, Router, useLocation } from 'wouter';
import { isServerAdministrator } from '../../data/auth/roles.ts';
import type { User } from '../../data/auth/users.ts';
import { useApi } from '../api/hooks.ts';
import { baseOf, siteIdInUrl } from '../api/place.ts';
import { StagingBanner } from '../screens/staging/banner.tsx';
import { createLeaveGuard, LeaveGuardContext } from '../state/leave-guard.ts';
import { useShortcut } from '../state/use-shortcut.ts';
import { useAsk } from '../ui/ask.tsx';
import { Button, IconButton, LinkButton } from '../ui/button.tsx';
import { Modal } from '../ui/modal.tsx';
import { Notice } from '../ui/notice.tsx';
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
        if (!site) return <NoSuchSite hasOthers={sites.length > 0} signOut={signOut} />;
        setSiteTimezone(site.timezone);
        const onSite = {
          email: user.email,
          role: site.role,
          isServerAdministrator: isServerAdministrator(user),
        };
        return (
          <WorkspaceContext
            value={{ user: onSite, site, sites, signOut: () => guard.beforeLeaving(signOut) }}
          >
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

function NoSuchSite({ hasOthers, signOut }: { hasOthers: boolean; signOut: () => void }): ReactNode {
  const homeLink = (
    <a className="button plain" href={baseOf(undefined)}>
      Go to your site
    </a>
  );
  return (
    <main>
      {hasOthers ? (
        <Empty icon={Compass} title="There is no such site" action={homeLink} />
      ) : (
        <Empty
          icon={Lock}
          title="You have no role on any site"
          action={<Button onClick={signOut}>Sign out</Button>}
        />
      )}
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
        <StagingBanner />
        {site.warning && <Notice tone="warn">{site.warning}</Notice>}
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
    const role = section.needs === 'server' ? 'administrator on the whole server' : section.needs;
    return <Empty icon={Lock} title={`This needs the role ${role}`} action={homeLink} />;
  }
  return (
    <ErrorBoundary key={section.path}>
      <Suspense fallback={<Loading />}>
        <section.Screen />
      </Suspense>
    </ErrorBoundary>
  );
}
