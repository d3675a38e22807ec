import type { BackgroundSettings } from '../../data/sites/background-settings.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Env } from '../../data/sites/registry.ts';
import type { JobHandler } from '../../jobs/context.ts';
import { mailHandler, type MailServer } from './mail-handler.ts';
import { webhookHandler } from './webhook-handler.ts';

interface Options {
  config: () => Promise<SiteConfig>;
  envOf: (config: SiteConfig) => Env;
  inCode: () => Promise<readonly JobHandler[]>;
  mailServer: MailServer | undefined;
}

/** Returns a function that lists a site's job handlers: those of its code, its webhooks and the mail server. */
export function createJobHandlers({
  config,
  envOf,
  inCode,
  mailServer = {},
}: Options): () => Promise<readonly JobHandler[]> {
  let known: { site: SiteConfig; code: readonly JobHandler[]; all: JobHandler[] } | undefined;

  function builtInHandlersOf(site: SiteConfig): JobHandler[] {
    const webhooks = new Map<string, JobHandler>();
    for (const webhook of (site.settings as BackgroundSettings).webhooks ?? []) {
      const handler = webhookHandler(webhook, site, () => envOf(site));
      const listensTo = [...(webhooks.get(handler.name)?.listensTo ?? []), ...webhook.events];
      webhooks.set(handler.name, { ...handler, listensTo });
    }
    return [
      ...webhooks.values(),
      ...(mailServer.url ? [mailHandler(mailServer.url, mailServer.from, site)] : []),
    ];
  }

  return async () => {
    const site = await config();
    const code = await inCode();
    if (known?.site !== site || known.code !== code)
      known = { site, code, all: [...code, ...builtInHandlersOf(site)] };
    return known.all;
  };
}
