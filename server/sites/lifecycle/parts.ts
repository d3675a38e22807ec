import type { Logger } from 'pino';
import type { Users } from '../../../data/auth/users.ts';
import type { SiteRegistry } from '../../../data/sites/registry.ts';
import type { Sealer } from '../../../data/sites/sealer.ts';
import type { Store } from '../../../data/store/contract.ts';
import type { StoreLocation } from '../../../data/store/open.ts';
import type { Certificates } from '../../tls/certificates.ts';
import type { SiteDirectory } from '../directory.ts';

export interface LifecycleParts {
  store: Store;
  location: StoreLocation;
  registry: SiteRegistry;
  sealer: Sealer;
  sites: SiteDirectory;
  users: Users;
  certificates: Certificates;
  log: Logger;
  stopping: AbortSignal;
}
