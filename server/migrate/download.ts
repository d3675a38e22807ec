import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { messageOf } from '../../data/errors.ts';
import { limitError } from '../../data/limits.ts';
import type { BackgroundSettings } from '../../data/sites/background-settings.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import { guardConnection } from '../../hooks/protocol/outbound.ts';

export type Download = <T>(
  url: URL,
  use: (type: string, bytes: AsyncIterable<Buffer>) => Promise<T>,
) => Promise<T>;

const MAX_REDIRECTS = 5;
/** A host that times out this often in a row is asked no more, or thousands of images would each wait for it. */
const MAX_TIMEOUTS = 4;

/** Downloads under the site's rules for outgoing requests, which apply again after each redirect. */
export function createDownload({ settings, limits }: SiteConfig, stopped: AbortSignal): Download {
  const timeouts = new Map<string, number>();

  async function get(url: URL, signal: AbortSignal, redirects = 0): Promise<IncomingMessage> {
    const isSecure = url.protocol === 'https:';
    const port = Number(url.port || (isSecure ? 443 : 80));
    const lookup = guardConnection(url.hostname, port, (settings as BackgroundSettings).allowHosts ?? []);
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      // The connection is not pooled: a pooled one could have been opened under another site's allowHosts.
      const options = { lookup, signal, agent: false, headers: { 'user-agent': 'Pagehook' } };
      (isSecure ? httpsRequest : httpRequest)(url, options, resolve).on('error', reject).end();
    });
    const { statusCode = 0, headers } = response;
    if (statusCode === 200) return response;
    response.destroy();
    const next =
      statusCode >= 300 && statusCode < 400 && headers.location && URL.parse(headers.location, url.href);
    if (!next) throw new Error(`The server answered ${statusCode}.`);
    if (redirects === MAX_REDIRECTS) throw new Error('The server redirects too often.');
    return get(next, signal, redirects + 1);
  }

  return async (url, use) => {
    const earlier = timeouts.get(url.host) ?? 0;
    if (earlier >= MAX_TIMEOUTS) throw new Error(`${url.host} has stopped answering.`);
    const timeout = AbortSignal.timeout(limits.fetchMs);
    try {
      const response = await get(url, AbortSignal.any([timeout, stopped]));
      timeouts.delete(url.host);
      return await use(response.headers['content-type'] ?? '', response).finally(() => response.destroy());
    } catch (cause) {
      if (!timeout.aborted) throw new Error(messageOf(cause) || 'The server cannot be reached.', { cause });
      timeouts.set(url.host, (timeouts.get(url.host) ?? 0) + 1);
      throw limitError(504, 'The download', 'fetchMs', limits);
    }
  };
}
