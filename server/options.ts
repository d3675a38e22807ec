import type { Logger } from 'pino';
import type { StoreLocation } from '../data/store/open.ts';
import type { Instrumentation } from '../hooks/host/instrumentation.ts';
import type { Capture } from './background/capture.ts';
import type { PortOptions } from './http/open-ports.ts';
import type { SiteFolder } from './site-folder/manifest.ts';
import type { Authority } from './tls/authority.ts';

/** How a server is set up. `pagehook serve` makes this from its flags. */
export interface ServerOptions extends StoreLocation, PortOptions {
  /** Site folders. The first is the default site. */
  sites: readonly string[];
  /** The operator's key. */
  key?: string | undefined;
  /**
   * The secret that encrypts environment variables and certificate keys. Without it, one is kept in the data folder.
   */
  secret?: string | undefined;
  /** The one host that serves the admin, and nothing else. */
  adminHost?: string | undefined;
  /** The origin at which users reach the admin, for links in mails. The default comes from `adminHost`. */
  adminUrl?: string | undefined;
  /** The domain below which each staging copy gets a host name, as `hostNameOf` spells it. */
  stagingDomain?: string | undefined;
  /** The addresses and ranges of trusted reverse proxies, whose X-Forwarded headers are believed. */
  trustProxy?: readonly string[] | undefined;
  /** What a domain's DNS record should point at. */
  publicAddress?: readonly string[] | undefined;
  /** The ACME certificate authority. Without one, no certificates are ordered. */
  authority?: Authority | undefined;
  certificateFiles?: { cert: string; key: string } | undefined;
  backupDir?: string | undefined;
  backupSchedule?: { pattern: string; keep: number } | undefined;
  /** How many sites have a background process at a time. */
  backgroundProcesses?: number | undefined;
  smtpUrl?: string | undefined;
  mailFrom?: string | undefined;
  /** These four are for `startTemporarySite`. No flag sets them. */
  background?: boolean | undefined;
  capture?: Capture;
  instrumentation?: Instrumentation | undefined;
  readFolder?: (root: string) => Promise<SiteFolder>;
  log: Logger;
}
