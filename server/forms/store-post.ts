import { hash } from 'node:crypto';
import type { Actor } from '../../data/collections/actor.ts';
import type { StoredRecord } from '../../data/collections/record.ts';
import type { SpamReason } from '../../data/collections/submissions/spam-store.ts';
import type { JsonObject } from '../../data/json.ts';
import type { Write } from '../../data/store/contract.ts';
import { createSingleFlight } from '../../data/async/single-flight.ts';
import type { RequestContext } from '../http/request-context.ts';
import type { Proof } from './challenge.ts';
import type { Form } from './form.ts';
import { createMailPlanner, sendsMail } from './mails.ts';
import type { Uploaded } from './uploads.ts';

export interface Submission {
  context: RequestContext;
  /** The User-Agent header, which tells apart most people who share an IP address. */
  browser: string | undefined;
  form: Form;
  actor: Actor;
  fields: JsonObject;
  files: Uploaded[];
  /** The sender's language. */
  locale: string;
  /** The solution that storing it uses up. */
  proof?: Proof;
  /** Why it goes to the spam folder, and not to the collection. */
  spam?: Exclude<SpamReason, 'marked'>;
}

export interface Stored {
  id: string;
  /** False for a double submit, which gets the id of the first. */
  isNew: boolean;
}

const DEFAULT_REPEAT_SECONDS = 30;
const keyspace = 'last-form-post';

class DuplicateSubmission extends Error {}

/** Stores a post once, however often it is sent, in one commit with its mails. */
export function createPostStore(): (submission: Submission) => Promise<Stored> {
  // Single-flight: a double click usually arrives while the first submission is being stored, and must run no trigger.
  const inFlight = createSingleFlight<Promise<Stored>>();

  return async (submission) => {
    const ttlMs = (submission.form.form.repeatSeconds ?? DEFAULT_REPEAT_SECONDS) * 1000;
    if (ttlMs === 0) return create(submission, () => []);
    const sender = senderOf(submission);
    const fingerprint = fingerprintOf(sender, submission);
    const first = inFlight.get(fingerprint);
    if (first) return { id: (await first).id, isNew: false };

    const storing = createOnce(submission, { sender, fingerprint, ttlMs });
    return storing.finally(inFlight.begin(fingerprint, storing));
  };
}

/** Each sender's last post is remembered, as its fingerprint followed by its id. */
async function createOnce(
  submission: Submission,
  memory: { sender: string; fingerprint: string; ttlMs: number },
): Promise<Stored> {
  const { sender, fingerprint, ttlMs } = memory;
  const { expiring } = submission.context.site;
  async function findFirst(): Promise<Stored | undefined> {
    const last = await expiring.get(sender, { keyspace });
    return last?.value.startsWith(fingerprint)
      ? { id: last.value.slice(fingerprint.length), isNew: false }
      : undefined;
  }
  // The commit refuses a duplicate, so most forms can save this read.
  const known = (await actsBeforeCommit(submission)) ? await findFirst() : undefined;
  if (known) return known;

  function recordFingerprint(id: string): Write[] {
    function change(value: string | undefined): string {
      if (value?.startsWith(fingerprint)) throw new DuplicateSubmission();
      return fingerprint + id;
    }
    return [expiring.updating(sender, change, { keyspace, ttlMs })];
  }
  try {
    return await create(submission, recordFingerprint);
  } catch (error) {
    // A duplicate may also fail in another way, as with a unique field or a used solution.
    const first = await findFirst();
    if (first) return first;
    if (error instanceof DuplicateSubmission) return createOnce(submission, memory);
    throw error;
  }
}

/** Whether an attempt that fails still has effects: it runs triggers, counts an automatic reply, or pushes out spam. */
async function actsBeforeCommit({ context, form, spam }: Submission): Promise<boolean> {
  if (spam || form.form.autoReply !== undefined) return true;
  return (await context.site.hooks.triggers.triggeredVerbs(form.name)).includes('POST');
}

async function create(submission: Submission, claims: (id: string) => Write[]): Promise<Stored> {
  const { context, form, actor, fields, locale, proof, spam } = submission;
  const { collections, media } = context.site;
  const files = submission.files.map(({ file }) => file);
  const fileIds = files.map(({ _id }) => _id);
  if (spam) {
    const suspect = { reason: spam, fields, fileIds, locale, alongside: claims };
    return { id: await collections.spam.hold(actor, form.name, suspect), isNew: true };
  }

  // The commit checks again, but a replay must not get as far as the triggers.
  if (proof) await proof.checkUnspent();
  const planMails = sendsMail(form) ? createMailPlanner(context, form) : undefined;
  let id = '';
  async function alongside([record]: StoredRecord[]): Promise<Write[]> {
    id = record?._id ?? '';
    const writes = claims(id);
    if (proof) writes.push(proof.spending());
    if (fileIds.length > 0) writes.push(media.linking(fileIds, id));
    if (record && planMails) writes.push(...(await planMails({ record, files, locale })));
    return writes;
  }
  await collections.create(actor, form.name, [fields], { alongside, lookups: 'ids' });
  return { id, isNew: true };
}

/** Spam is remembered apart, so that sending it again with a solution is no double submit. */
function senderOf({ context, form, actor, browser, spam }: Submission): string {
  return hash(
    'sha256',
    JSON.stringify([context.site.id, form.name, context.address, browser, actor.member?._id, spam]),
    'base64url',
  );
}

/** A file counts by its bytes, since each upload has an id of its own. */
function fingerprintOf(sender: string, { fields, files }: Submission): string {
  const text = files.reduce(
    (described, { file, sha256 }) => described.replace(file._id, sha256),
    JSON.stringify(fields),
  );
  return hash('sha256', sender + text, 'base64url');
}
