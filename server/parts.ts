import type { Logger } from 'pino';
import type { Users } from '../data/auth/users.ts';
import type { SiteRegistry } from '../data/sites/registry.ts';
import type { Store } from '../data/store/contract.ts';
import type { AdminMail } from './admin-api/admin-mail.ts';
import type { Identify } from './auth/api-keys.ts';
import type { Backups } from './backup/backups.ts';
import type { SiteFolders } from './site-folder/site-folders.ts';
import type { SiteDirectory } from './sites/directory.ts';
import type { DnsRecord } from './sites/dns-record.ts';
import type { Certificates } from './tls/certificates.ts';

/** The server's shared dependencies, which `start.ts` creates once. */
export interface ServerParts {
  store: Store;
  registry: SiteRegistry;
  sites: SiteDirectory;
  folders: SiteFolders;
  identify: Identify;
  users: Users;
  adminMail: AdminMail;
  certificates: Certificates;
  /** The records that would lead a domain to this server. */
  dnsRecordsFor: (domain: string) => Promise<DnsRecord[]>;
  backups: Backups;
  log: Logger;
  /** Aborted when the server begins to stop: a response that streams must end then. */
  stopping: AbortSignal;
}
