import { auditRoutes } from './audit.ts';
import { accountLinkRoutes } from './account-links.ts';
import { accountRoutes } from './account.ts';
import { backupRoutes } from './backups.ts';
import { checkRoutes } from './check.ts';
import { collectionRoutes } from './collections.ts';
import { domainRoutes } from './domains.ts';
import { draftRoutes } from './drafts.ts';
import { fileRoutes } from './files.ts';
import { flagRoutes } from './flags.ts';
import { formRoutes } from './forms.ts';
import { historyRoutes } from './history.ts';
import { hookRoutes } from './hooks.ts';
import { keyValueRoutes } from './key-values.ts';
import { keyRoutes } from './keys.ts';
import { linkTargetRoutes } from './link-targets.ts';
import { logRoutes } from './logs.ts';
import { mediaRoutes } from './media.ts';
import { memberRoutes } from './members.ts';
import { outboxRoutes } from './outbox.ts';
import { pageRoutes } from './pages.ts';
import { previewRoutes } from './previews.ts';
import { recordAddressRoutes } from './record-address.ts';
import { recordHistoryRoutes } from './record-history.ts';
import { recordStatusRoutes } from './record-statuses.ts';
import { recordRoutes } from './records.ts';
import { redirectRoutes } from './redirects.ts';
import { reviewRoutes } from './reviews.ts';
import { runRoutes } from './runs.ts';
import { searchPreviewRoutes } from './search-preview.ts';
import { settingsRoutes } from './settings.ts';
import { siteArchiveRoutes } from './site-archives.ts';
import { siteLifecycleRoutes } from './site-lifecycle.ts';
import { siteUserRoutes } from './site-users.ts';
import { siteRoutes } from './sites.ts';
import { stagingRoutes } from './staging.ts';
import { stringRoutes } from './strings.ts';
import { transferRoutes } from './transfer.ts';
import { translationRoutes } from './translations.ts';
import { trashRoutes } from './trash.ts';
import { usageRoutes } from './usage.ts';
import { userRoutes } from './users.ts';

/** Every route below /admin/api, by its method and path. */
export const adminRoutes = {
  ...accountRoutes,
  ...accountLinkRoutes,
  ...userRoutes,
  ...siteUserRoutes,
  ...siteRoutes,
  ...usageRoutes,
  ...siteLifecycleRoutes,
  ...siteArchiveRoutes,
  ...settingsRoutes,
  ...pageRoutes,
  ...hookRoutes,
  ...checkRoutes,
  ...collectionRoutes,
  ...recordRoutes,
  ...recordAddressRoutes,
  ...searchPreviewRoutes,
  ...recordStatusRoutes,
  ...draftRoutes,
  ...reviewRoutes,
  ...previewRoutes,
  ...recordHistoryRoutes,
  ...trashRoutes,
  ...translationRoutes,
  ...formRoutes,
  ...fileRoutes,
  ...historyRoutes,
  ...keyValueRoutes,
  ...logRoutes,
  ...runRoutes,
  ...outboxRoutes,
  ...mediaRoutes,
  ...linkTargetRoutes,
  ...redirectRoutes,
  ...transferRoutes,
  ...keyRoutes,
  ...flagRoutes,
  ...stringRoutes,
  ...stagingRoutes,
  ...memberRoutes,
  ...domainRoutes,
  ...auditRoutes,
  ...backupRoutes,
};

export type AdminRoutes = typeof adminRoutes;
