import type { Credit } from '../sites/editor.ts';
import type { Actor } from '../../data/collections/actor.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Site } from '../sites/site.ts';
import type { Ledger } from './ledger.ts';
import type { MigrationOptions } from './options.ts';
import type { Reporter } from './report.ts';

/** What the steps of one migration share. */
export interface Run extends Reporter {
  site: Site;
  config: SiteConfig;
  actor: Actor;
  /** Who changes to the site's definitions are credited to. */
  credit: Credit;
  options: MigrationOptions;
  ledger: Ledger;
  signal: AbortSignal;
  /** Await it between pieces of work. It reports progress, lets other requests in, and throws once the run is stopped. */
  step: () => Promise<void> | undefined;
}
