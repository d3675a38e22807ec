import { slugify } from '../text/slug.ts';
import { hostNameOf } from './host-name.ts';

/** What a staging copy holds back until it is switched on. */
export const STAGING_SWITCHES = ['mail', 'webhooks', 'schedules'] as const;
export type StagingSwitch = (typeof STAGING_SWITCHES)[number];

/** Marks a site as a staging copy. It is no part of site.json, so no push or promotion can change it. */
export interface Staging {
  /** The id of the live site. The copy's users have their roles from there, and its changes are promoted to it. */
  of: string;
  copiedAt: string;
  /** When each was switched on, in milliseconds since 1970. One that is missing is off. */
  switchedOnAt: Partial<Record<StagingSwitch, number>>;
}

interface MaybeStaging {
  id: string;
  staging?: Staging | undefined;
}

/** The id of the site itself, or for a staging copy that of its live site. */
export function liveIdOf({ id, staging }: MaybeStaging): string {
  return staging?.of ?? id;
}

/** Whether the site is a staging copy on which this was not yet switched on at the given time. */
export function isHeldBack({ staging }: MaybeStaging, what: StagingSwitch, at = Date.now()): boolean {
  return staging !== undefined && at < (staging.switchedOnAt[what] ?? Infinity);
}

/** Browsers resolve every name below this one to their own machine, without asking DNS. */
export const LOCAL_STAGING_DOMAIN = 'localhost';

/** A copy's host name ends in its random id, so that it cannot be guessed, and still works after a rename. */
export function stagingHostOf({ id, name }: { id: string; name: string }, domain: string): string {
  const words = slugify(name)
    .replace(/[^a-z\d-]/g, '')
    .slice(0, 20)
    .replace(/^-+|-+$/g, '');
  return `${words || 'staging'}-${id}.${domain}`;
}

/** The id in a Host header that has the form of `stagingHostOf`, below `localhost` or the server's staging domain. */
export function stagingIdIn(host: string, stagingDomain: string | undefined): string | undefined {
  // Every request comes by here, so most are turned away before their host is normalized.
  if (!/-[\da-f]{12}\./i.test(host)) return undefined;
  const [, id, domain] = /^[a-z\d-]+-([\da-f]{12})\.(.+)$/.exec(hostNameOf(host)) ?? [];
  return domain === LOCAL_STAGING_DOMAIN || domain === stagingDomain ? id : undefined;
}
