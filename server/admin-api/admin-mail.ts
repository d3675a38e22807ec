import { setTimeout as delay } from 'node:timers/promises';
import type { Logger } from 'pino';
import { messageOf } from '../../data/errors.ts';
import type { MailServer } from '../background/mail-handler.ts';
import { isPermanent, type SmtpError } from '../background/mail-recipients.ts';
import { openTransport } from '../background/smtp.ts';

export interface UserMessage {
  /** One user's address. */
  to: string;
  subject: string;
  text: string;
}

/**
 * The server's own mail to the admin's users. It may hold a sign-in link, so it goes straight to the mail server: it
 * is never stored, and passes no site's outbox.
 */
export interface AdminMail {
  /** The admin's URL, which ends in `/admin`. Undefined with neither `--admin-url` nor `--admin-host`. */
  adminUrl(): string | undefined;
  /** Whether there is both a mail server and a URL to link to. */
  isAvailable(): boolean;
  /** Tries once, and returns whether the mail server accepted the message. The reason for a failure is logged. */
  send(message: UserMessage): Promise<boolean>;
  /** Returns at once. After the response, it composes a message and sends it, with retries for some minutes. */
  sendLater(compose: () => Promise<UserMessage | undefined>): void;
  /** Waits for the attempts that are under way. */
  close(): Promise<void>;
}

interface Options {
  mailServer: MailServer;
  adminUrl: () => string | undefined;
  log: Logger;
  stopping: AbortSignal;
}

const TIMEOUT_MS = 15_000;
const RETRY_DELAYS_MS = [2000, 15_000, 60_000, 300_000];

export function createAdminMail({ mailServer, adminUrl, log, stopping }: Options): AdminMail {
  const pending = new Set<Promise<void>>();

  async function attempt({ to, subject, text }: UserMessage): Promise<'sent' | 'refused' | 'deferred'> {
    if (mailServer.url === undefined) return 'refused';
    const transport = await openTransport(mailServer.url, TIMEOUT_MS);
    try {
      await transport.sendMail({
        from: mailServer.from ?? `noreply@${URL.parse(adminUrl() ?? '')?.hostname ?? 'localhost'}`,
        // As an object, the address is never read as a list of several.
        to: { name: '', address: to },
        subject,
        text,
        headers: { 'Auto-Submitted': 'auto-generated' },
      });
      return 'sent';
    } catch (error) {
      // A spam filter's reply may quote the link, whose fragment is a secret.
      log.warn(`A mail to the user ${to} was not sent: ${messageOf(error).replace(/#\S+/g, '')}`);
      return isPermanent(error as SmtpError) ? 'refused' : 'deferred';
    } finally {
      transport.close();
    }
  }

  async function sendWithRetries(compose: () => Promise<UserMessage | undefined>): Promise<void> {
    await delay(0);
    const message = await compose();
    const waits = [...RETRY_DELAYS_MS];
    while (message && (await attempt(message)) === 'deferred' && waits.length > 0)
      await delay(waits.shift(), undefined, { signal: stopping });
  }

  return {
    adminUrl,
    isAvailable: () => mailServer.url !== undefined && adminUrl() !== undefined,
    send: async (message) => (await attempt(message)) === 'sent',
    sendLater(compose) {
      const sending = sendWithRetries(compose)
        .catch((error: unknown) => log.warn({ err: error }, 'A mail to a user was given up'))
        .finally(() => pending.delete(sending));
      pending.add(sending);
    },
    async close() {
      await Promise.all(pending);
    },
  };
}
