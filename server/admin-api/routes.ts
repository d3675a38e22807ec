import { accountRoutes } from './routes/account.ts';
import { backupRoutes } from './routes/backups.ts';
import { collectionRoutes } from './routes/collections.ts';
import { domainRoutes } from './routes/domains.ts';
import { fileRoutes } from './routes/files.ts';
import { flagRoutes } from './routes/flags.ts';
import { historyRoutes } from './routes/history.ts';
import { hookRoutes } from './routes/hooks.ts';
import { keyValueRoutes } from './routes/key-values.ts';
import { keyRoutes } from './routes/keys.ts';
import { logRoutes } from './routes/logs.ts';
import { mediaRoutes } from './routes/media.ts';
import { memberRoutes } from './routes/members.ts';
import { outboxRoutes } from './routes/outbox.ts';
import { pageRoutes } from './routes/pages.ts';
import { recordRoutes } from './routes/records.ts';
import { runRoutes } from './routes/runs.ts';
import { settingsRoutes } from './routes/settings.ts';
import { siteRoutes } from './routes/sites.ts';
import { transferRoutes } from './routes/transfer.ts';
import { userRoutes } from './routes/users.ts';

/** Every route below /admin/api, by its method and path. */
export const adminRoutes = {
  ...accountRoutes,
  ...userRoutes,
  ...siteRoutes,
  ...settingsRoutes,
  ...pageRoutes,
  ...hookRoutes,
  ...collectionRoutes,
  ...recordRoutes,
  ...fileRoutes,
  ...historyRoutes,
  ...keyValueRoutes,
  ...logRoutes,
  ...runRoutes,
  ...outboxRoutes,
  ...mediaRoutes,
  ...transferRoutes,
  ...keyRoutes,
  ...flagRoutes,
  ...memberRoutes,
  ...domainRoutes,
  ...backupRoutes,
};

export type AdminRoutes = typeof adminRoutes;
