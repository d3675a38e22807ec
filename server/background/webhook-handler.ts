import { createHmac } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { messageOf } from '../../data/errors.ts';
import { limitError } from '../../data/limits.ts';
import { retryTimeOf } from '../../data/async/retry-after.ts';
import type { BackgroundSettings, Webhook } from '../../data/sites/background-settings.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Env } from '../../data/sites/registry.ts';
import { PermanentFailure, RetryLater, type JobHandler } from '../../jobs/context.ts';
import { digestOf } from '../../jobs/runs/new-runs.ts';
import type { RunState } from '../../jobs/runs/run-record.ts';
import type { Capture } from './capture.ts';

/** Twenty attempts span about eight hours. */
const retryPolicy = {
  initialInterval: '1000ms',
  backoffCoefficient: 2,
  maximumInterval: '3600000ms',
  maximumAttempts: 20,
} as const;
const MAX_RETRY_AFTER_MS = 24 * 60 * 60 * 1000;
const SECRET_PREFIX = 'whsec_';

/** Posts each event that a webhook listens to, signed according to the Standard Webhooks specification. */
export function webhookHandler(
  { url, events, secretEnv = 'WEBHOOK_SECRET' }: Webhook,
  site: SiteConfig,
  env: () => Env,
  capture?: Capture,
): JobHandler {
  // The path is left out, since some services put a secret in it.
  const name = `${new URL(url).host} ${digestOf(url, secretEnv).slice(0, 6)}`;

  async function send(run: RunState): Promise<{ status: number }> {
    const key = signingKey(secretEnv, env());
    const body = JSON.stringify(run.input);
    const timestamp = String(Math.floor(Date.now() / 1000));
    const signature = createHmac('sha256', key).update(`${run.id}.${timestamp}.${body}`).digest('base64');
    const headers = {
      'webhook-id': run.id,
      'webhook-timestamp': timestamp,
      'webhook-signature': `v1,${signature}`,
      'content-type': 'application/json',
    };
    if (capture) {
      capture.webhook({ url, headers, body });
      return { status: 200 };
    }

    const { status, headers: responseHeaders } = await post(url, headers, body, site);
    if (status >= 200 && status < 300) return { status };
    const message = `The receiver answered ${status}.`;
    if (status === 410) throw new PermanentFailure(message);
    throw new RetryLater(message, retryTimeOf(responseHeaders['retry-after'], MAX_RETRY_AFTER_MS));
  }

  return {
    kind: 'webhook',
    name,
    listensTo: events,
    retryPolicy,
    perform: async (lease) => lease.complete(await send(lease.run)),
  };
}

/** A secret in the specification's form holds its key in base64. Any other text is the key itself. */
function signingKey(name: string, env: Env): Buffer {
  const secret = env[name];
  if (!secret) throw new Error(`The webhook cannot be signed: the site's env has no ${name}.`);
  if (!secret.startsWith(SECRET_PREFIX)) return Buffer.from(secret);
  const key = Buffer.from(secret.slice(SECRET_PREFIX.length), 'base64');
  // Anyone could sign with an empty key.
  if (key.length === 0)
    throw new Error(`The webhook cannot be signed: ${name} has no base64 key after "${SECRET_PREFIX}".`);
  return key;
}

/** Does not follow redirects, which would take the signed event to an address that nobody configured. */
async function post(
  address: string,
  headers: Record<string, string>,
  body: string,
  { settings, limits }: SiteConfig,
): Promise<{ status: number; headers: IncomingHttpHeaders }> {
  const { guardConnection, REFUSED_ADDRESS } = await import('../../hooks/protocol/outbound.ts');
  const url = new URL(address);
  const { request } = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
  const signal = AbortSignal.timeout(limits.fetchMs);
  try {
    const port = Number(url.port || (url.protocol === 'https:' ? 443 : 80));
    const lookup = guardConnection(url.hostname, port, (settings as BackgroundSettings).allowHosts ?? []);
    return await new Promise((resolve, reject) => {
      // The connection is not pooled: a pooled one could have been opened under another site's allowHosts.
      request(url, { method: 'POST', headers, lookup, signal, agent: false }, (response) => {
        resolve({ status: response.statusCode ?? 0, headers: response.headers });
        response.destroy();
      })
        .on('error', reject)
        .end(body);
    });
  } catch (error) {
    if (signal.aborted) throw limitError(504, 'The webhook', 'fetchMs', limits);
    throw (error as NodeJS.ErrnoException).code === REFUSED_ADDRESS
      ? new PermanentFailure(messageOf(error))
      : error;
  }
}
