import { messageOf } from '../../data/errors.ts';
import type { BackgroundSettings } from '../../data/sites/background-settings.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Lease } from '../../jobs/lease/lease.ts';
import { PermanentFailure, type JobHandler } from '../../jobs/context.ts';
import type { Message } from '../../jobs/mail.ts';
import type { Capture } from './capture.ts';
import {
  afterAttempt,
  describeRefusals,
  isPermanent,
  refusalOf,
  type Recipients,
  type Replies,
  type SmtpError,
} from './mail-recipients.ts';
import { openTransport } from './smtp.ts';

export interface MailServer {
  url?: string | undefined;
  from?: string | undefined;
}

/** No limit on attempts: an outage of any length loses no mail. */
const retryPolicy = {
  initialInterval: '1000ms',
  backoffCoefficient: 2,
  maximumInterval: '60000ms',
  maximumAttempts: 0,
} as const;
const TIMEOUT_MS = 60_000;

/** `destination` is the URL of the SMTP server, unless the site's mail is captured. */
export function mailHandler(
  destination: string | Capture,
  defaultSender: string | undefined,
  site: SiteConfig,
): JobHandler {
  const { mailFrom = defaultSender ?? `noreply@${site.domains[0] ?? 'localhost'}` } =
    site.settings as BackgroundSettings;

  async function send(lease: Lease): Promise<Result> {
    const { from = mailFrom, sendername, attachments = [], ...message } = lease.run.input as Message;
    const mailbox = /<([^<>]+)>\s*$/.exec(from)?.[1] ?? from.trim();
    const before = (lease.progress ?? {}) as Recipients;
    const { putOff } = before;
    // The server crashed after the last attempt was recorded, but before the run ended.
    if (putOff?.length === 0) return resultOf(before);

    if (typeof destination !== 'string') {
      destination.mail({ ...message, from, sendername, attachments });
      return resultOf({ accepted: [message.to, message.cc ?? [], message.bcc ?? []].flat() });
    }

    const transport = await openTransport(destination, TIMEOUT_MS);
    const sending = transport.sendMail({
      ...message,
      from: sendername ? { name: sendername, address: mailbox } : from,
      ...(putOff && { envelope: { from: mailbox, to: putOff } }),
      attachments: attachments.map((attachment) => ({ ...attachment, encoding: 'base64' })),
      // The id is the same on each attempt, so that a copy sent after a crash is recognised as a duplicate.
      messageId: `<${lease.run.id}@${mailbox.split('@').at(-1) ?? ''}>`,
      disableFileAccess: true,
      disableUrlAccess: true,
    });
    const replies = await sending
      .then(({ accepted, rejectedErrors = [] }): Replies => ({ accepted, errors: rejectedErrors }), repliesIn)
      .finally(() => transport.close());
    return settle(lease, before, replies);
  }

  return {
    kind: 'mail',
    name: 'mail',
    retryPolicy,
    concurrency: 4,
    perform: async (lease) => lease.complete(await send(lease)),
  };
}

interface Result {
  accepted: string[];
  rejected: string[];
}

function resultOf({ accepted = [], refused = [] }: Recipients): Result {
  return { accepted, rejected: refused.map(({ recipient }) => recipient) };
}

/** Returns the replies for single recipients, and throws any other failure. */
function repliesIn(error: unknown): Replies {
  const { rejectedErrors } = error as SmtpError;
  if (rejectedErrors?.length) return { accepted: [], errors: rejectedErrors };
  throw isPermanent(error as SmtpError) ? new PermanentFailure(messageOf(error)) : error;
}

/** Records the result for each recipient. Throws if any is deferred, or if all were refused. */
async function settle(lease: Lease, before: Recipients, replies: Replies): Promise<Result> {
  const after = afterAttempt(before, replies);
  if (after.accepted.length === 0 && after.putOff.length === 0) {
    // Nobody received the mail, so a manual retry must go to every recipient.
    await lease.report(null);
    throw new PermanentFailure(`The mail server refused ${describeRefusals(after.refused)}.`);
  }

  const hasHadErrors = replies.errors.length > 0 || lease.progress !== null;
  if (hasHadErrors) await lease.report(after);
  const newlyRefused = after.refused.slice(before.refused?.length ?? 0);
  if (newlyRefused.length > 0)
    lease.warn(`The mail server refused ${describeRefusals(newlyRefused)}, who will not get this mail.`);
  if (after.putOff.length === 0) return resultOf(after);

  const deferred = replies.errors.map(refusalOf).filter(({ recipient }) => after.putOff.includes(recipient));
  throw new Error(`The mail server deferred ${describeRefusals(deferred)}.`);
}
