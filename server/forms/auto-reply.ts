import { hash } from 'node:crypto';
import type { StoredRecord } from '../../data/collections/record.ts';
import { AppError } from '../../data/errors.ts';
import { createTranslator } from '../../data/locales/translate.ts';
import { formOptionsOf } from '../../data/pure/form-options.ts';
import type { RequestContext } from '../http/request-context.ts';
import { senderAddressOf, type Form } from './form.ts';

type Context = Pick<RequestContext, 'site' | 'config'>;

const HOUR_MS = 3_600_000;

/**
 * Builds the mail for `form.autoReply`, unless a rate limit holds it back. Anyone can type anyone's address, so the mail
 * has nothing else of the submission in it.
 */
export async function buildAutoReply(
  context: Context,
  form: Form,
  record: StoredRecord,
  locale: string,
): Promise<{ to: string; subject: string; text: string } | undefined> {
  const { autoReply } = formOptionsOf(form.form);
  const to = autoReply && senderAddressOf(form, record);
  if (!autoReply || to === undefined || !(await isWithinLimits(context, to))) return undefined;

  const { catalog } = await context.site.strings.current();
  const translate = createTranslator(catalog, context.config.locales, locale);
  const textOf = (part: 'subject' | 'text'): string =>
    translate(`forms.${form.name}.autoReply.${part}`, {}, autoReply[part]) ?? autoReply[part];
  return { to, subject: textOf('subject'), text: textOf('text') };
}

/** Both limits count all of a site's forms together. */
async function isWithinLimits({ site, config: { limits } }: Context, address: string): Promise<boolean> {
  const perRecipient = {
    name: 'auto-replies-to',
    counts: 'automatic replies to one address (autoRepliesPerRecipient)',
    max: limits.autoRepliesPerRecipient,
    windowMs: 24 * HOUR_MS,
  };
  const inAll = {
    name: 'auto-replies',
    counts: 'automatic replies (autoRepliesPerHour)',
    max: limits.autoRepliesPerHour,
    windowMs: HOUR_MS,
  };
  try {
    await site.rateLimiter.count(perRecipient, mailboxKeyOf(address));
    await site.rateLimiter.count(inAll, 'site');
    return true;
  } catch (error) {
    if (!(error instanceof AppError) || error.status !== 429) throw error;
    site.log.warn(`A submission gets no automatic reply. ${error.message}`);
    return false;
  }
}

/** Many mail servers ignore case, dots and a `+tag`. The key is a hash, so that the counter keeps no address. */
function mailboxKeyOf(address: string): string {
  return hash('sha256', address.toLowerCase().replace(/\+[^@]*|\./g, ''), 'base64url');
}
