import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { SiteConfig } from '../../data/sites/config.ts';
import { hostNameOf, isLoopback } from '../../data/sites/host-name.ts';
import type { Identify } from '../auth/api-keys.ts';
import { contextOf } from '../http/request-context.ts';
import { hideSessionCookie } from './cookie.ts';
import type { AdminParts } from './route.ts';
import { siteUrlFor, stagingUrlFor } from './site-url.ts';

/** Decides which requests are for the admin, and handles them. The admin's code is loaded on first use. */
export interface Admin {
  /** Whether the request is for the admin. `site` is the site that would handle it otherwise. */
  claims(request: IncomingMessage, path: string, site: SiteConfig): boolean;
  handle(request: IncomingMessage, response: ServerResponse): Promise<void>;
  urlFrom(serverUrl: string, setupToken: string | undefined): string;
}

interface Options {
  parts: Omit<AdminParts, 'urlOfSite' | 'adminHost'>;
  identify: Identify;
  adminHost: string | undefined;
  stagingDomain: string | undefined;
}

/** The admin's routes below /sites are served here too, on every host, for `pagehook site` and the operator's key. */
const SITES_API = '/rest/_sites/';

export function createAdmin({ parts, identify, adminHost, stagingDomain }: Options): Admin {
  const ownHost = adminHost === undefined ? undefined : hostNameOf(adminHost);
  if (ownHost === '') throw new Error(`--admin-host takes a host name, such as admin.example.com.`);
  let app: Promise<RequestListener> | undefined;

  const urlOfSite: AdminParts['urlOfSite'] = async (site, request) => {
    if (site.staging && site.domains.length === 0) return stagingUrlFor(request, site, stagingDomain);
    const isDefault = site.id === (await parts.registry.current()).fallback?.id;
    return siteUrlFor(request, { domain: site.canonical ?? site.domains[0], isDefault, adminHost: ownHost });
  };

  return {
    claims(request, path, site) {
      if (path.startsWith(SITES_API)) return true;
      if (ownHost !== undefined) return hostNameOf(contextOf(request).host) === ownHost;
      if (site.staging || (path !== '/admin' && !path.startsWith('/admin/'))) return false;
      const host = hostNameOf(contextOf(request).host);
      return isLoopback(host) || !site.domains.includes(host);
    },
    async handle(request, response) {
      if (request.url?.startsWith(SITES_API)) {
        hideSessionCookie(request);
        request.url = request.url.replace(SITES_API, '/admin/api/sites/');
      }
      app ??= import('./app.ts').then(({ createAdminApp }) =>
        createAdminApp({ ...parts, urlOfSite, adminHost: ownHost }, identify),
      );
      (await app)(request, response);
    },
    urlFrom(serverUrl, setupToken) {
      // The token is in the fragment, which no browser sends, so no log can hold it.
      const url = new URL(setupToken === undefined ? '/admin' : `/admin/setup#${setupToken}`, serverUrl);
      url.hostname = ownHost ?? url.hostname;
      return url.href;
    },
  };
}
