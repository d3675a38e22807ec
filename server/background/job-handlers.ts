import type { BackgroundSettings } from '../../data/sites/background-settings.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Env } from '../../data/sites/registry.ts';
import type { Performer } from '../../jobs/context.ts';
import { mailPerformer, type MailServer } from './mail-handler.ts';
import { webhookPerformer } from './webhook-handler.ts';

interface Options {
  config: () => Promise<SiteConfig>;
  envOf: (config: SiteConfig) => Env;
  inCode: () => Promise<readonly Performer[]>;
  mailServer: MailServer | undefined;
}

/** All that performs a site's runs: its code, its webhooks and the mail server. */
export function createPerformers({
  config,
  envOf,
  inCode,
  mailServer = {},
}: Options): () => Promise<readonly Performer[]> {
  let known: { site: SiteConfig; code: readonly Performer[]; all: Performer[] } | undefined;

  function ownOf(site: SiteConfig): Performer[] {
    const webhooks = new Map<string, Performer>();
    for (const webhook of (site.settings as BackgroundSettings).webhooks ?? []) {
      const performer = webhookPerformer(webhook, site, () => envOf(site));
      const listensTo = [...(webhooks.get(performer.name)?.listensTo ?? []), ...webhook.events];
      webhooks.set(performer.name, { ...performer, listensTo });
    }
    return [
      ...webhooks.values(),
      ...(mailServer.url ? [mailPerformer(mailServer.url, mailServer.from, site)] : []),
    ];
  }

  return async () => {
    const site = await config();
    const code = await inCode();
    if (known?.site !== site || known.code !== code) known = { site, code, all: [...code, ...ownOf(site)] };
    return known.all;
  };
}
