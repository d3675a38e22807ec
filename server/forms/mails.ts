import type { StoredRecord } from '../../data/collections/record.ts';
import type { MediaRecord } from '../../data/media/media.ts';
import type { Write } from '../../data/store/contract.ts';
import type { RequestContext } from '../http/request-context.ts';
import { buildAutoReply } from './auto-reply.ts';
import type { Form } from './form.ts';
import { buildNotification } from './notification.ts';

interface Accepted {
  record: StoredRecord;
  files: MediaRecord[];
  /** The sender's language. */
  locale: string;
}

/** RFC 3834, and Exchange's own header. They keep two automatic responders from answering each other. */
const AUTOMATIC = { 'Auto-Submitted': 'auto-replied', 'X-Auto-Response-Suppress': 'All' };

/**
 * Returns a function that gives the writes which put one submission's notification and automatic reply in the outbox.
 * A commit that conflicts calls it again, and the reply still counts only once against its rate limits.
 */
export function createMailPlanner(
  context: Pick<RequestContext, 'site' | 'config'>,
  form: Form,
): (accepted: Accepted) => Promise<Write[]> {
  const { mail } = context.site;
  let replying: ReturnType<typeof buildAutoReply> | undefined;

  return async ({ record, files, locale }) => {
    const about = { collection: form.name, id: record._id, created: record._created };
    const notification = await buildNotification(context, form, record, files);
    const reply = await (replying ??= buildAutoReply(context, form, record, locale));
    const writes: Write[] = [];
    if (notification) writes.push((await mail.sending(notification, { about })).write);
    if (reply) writes.push((await mail.sending(reply, { about, headers: AUTOMATIC })).write);
    return writes;
  };
}

export function sendsMail({ form }: Form): boolean {
  return form.notify !== undefined || form.autoReply !== undefined;
}
