// The mails that tell an editor or an author that it is their turn.
import moment from 'moment-timezone';
import { isAtLeast, roleOn } from '../../data/auth/roles.ts';
import { titleOf } from '../../data/collections/labels.ts';
import { without } from '../../data/collections/record.ts';
import type { RecordStatus } from '../../data/collections/versions/status.ts';
import { AppError } from '../../data/errors.ts';
import { isHeldBack, liveIdOf } from '../../data/sites/staging.ts';
import { labelOf } from '../../data/text/label.ts';
import type { SiteCall } from './route.ts';

interface Notice {
  /** It is followed by the record's title. */
  subject: string;
  /** `what` names the record. */
  text: (what: string) => string;
}

const MAX_TITLE_LENGTH = 100;
/** Submitting and withdrawing in a loop must not flood the editors. */
const SUBMISSION_MAILS = { name: 'review-mails', counts: 'review mails', max: 60, windowMs: 3_600_000 };

export async function mailSubmission(call: SiteCall, status: RecordStatus): Promise<void> {
  if (!(await isWithinLimit(call))) return;
  await mail(call, await findReviewers(call), status, {
    subject: 'Waiting for review',
    text: (what) => `${call.author} has submitted ${what} for review.`,
  });
}

export async function mailReturn(call: SiteCall, status: RecordStatus): Promise<void> {
  await mail(call, await findSubmitter(call, status), status, {
    subject: 'Sent back',
    text: (what) => `${call.author} has sent ${what} back to you:\n\n${status.review?.note ?? ''}`,
  });
}

/** `before` and `after` are the record on each side of a Publish or a Schedule. */
export async function mailAcceptance(
  call: SiteCall,
  before: RecordStatus,
  after: RecordStatus,
): Promise<void> {
  const at = after.schedules.find(({ action }) => action === 'publish')?.at;
  const time = at && moment.tz(at, call.config.timezone).format('D MMMM YYYY, HH:mm z');
  await mail(call, await findSubmitter(call, before), before, {
    subject: time ? 'Scheduled' : 'Published',
    text: (what) => `${call.author} has ${time ? `scheduled ${what} for ${time}` : `published ${what}`}.`,
  });
}

async function mail(
  { site, config, author, adminMail }: SiteCall,
  recipients: string[],
  { collection: name, id, draft }: RecordStatus,
  notice: Notice,
): Promise<void> {
  if (isHeldBack(config, 'mail')) return;
  const collection = (await site.collections.catalog.current()).get(name) ?? { name };
  const hidden = Object.entries(collection.fields ?? {}).flatMap(([key, field]) => (field.hidden ? key : []));
  const named = draft ? titleOf(collection, without(draft, hidden)) : '';
  const title = named.replace(/\s+/g, ' ').slice(0, MAX_TITLE_LENGTH).toWellFormed() || 'Untitled';
  const adminUrl = adminMail.adminUrl();
  const path = `/sites/${site.id}/collections/${name}/records/-?id=${encodeURIComponent(id)}`;
  const link = adminUrl === undefined ? 'Sign in to open it.' : `Open it: ${adminUrl}${path}`;
  const message = {
    subject: `[${config.name}] ${notice.subject}: ${title}`,
    text: `${notice.text(`“${title}” (${labelOf(name, collection)})`)}\n\n${link}\n`,
  };
  for (const to of recipients.filter((address) => address !== author))
    adminMail.sendLater(() => Promise.resolve({ ...message, to }));
}

/** The site's own staff and its editors. Those who run every site are mailed only where it has neither. */
async function findReviewers({ users, config }: SiteCall): Promise<string[]> {
  const able = (await users.list()).filter((user) => isAtLeast(roleOn(user, config), 'editor'));
  const own = able.filter(({ role, sites }) => role === 'editor' || liveIdOf(config) in sites);
  return (own.length > 0 ? own : able).map(({ email }) => email);
}

/** Finds nobody if the draft was not submitted, or its author has left the site. */
async function findSubmitter({ users, config }: SiteCall, { review }: RecordStatus): Promise<string[]> {
  const user = review && (await users.get(review.author));
  return user && roleOn(user, config) ? [user.email] : [];
}

async function isWithinLimit({ site, author }: SiteCall): Promise<boolean> {
  try {
    await site.rateLimiter.count(SUBMISSION_MAILS, author);
    return true;
  } catch (error) {
    if (error instanceof AppError && error.status === 429) return false;
    throw error;
  }
}
