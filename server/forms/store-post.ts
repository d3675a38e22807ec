import { hash } from 'node:crypto';
import type { Actor } from '../../data/collections/actor.ts';
import type { StoredRecord } from '../../data/collections/record.ts';
import type { JsonObject } from '../../data/json.ts';
import type { Write } from '../../data/store/contract.ts';
import { createSingleFlight } from '../../data/async/single-flight.ts';
import type { RequestContext } from '../http/request-context.ts';
import type { Form } from './form.ts';
import { buildNotification } from './notification.ts';
import type { Uploaded } from './uploads.ts';

interface Submission {
  context: RequestContext;
  /** The User-Agent header, which tells apart most people who share an IP address. */
  browser: string | undefined;
  form: Form;
  actor: Actor;
  fields: JsonObject;
  files: Uploaded[];
}

interface Stored {
  id: string;
  /** False for a double submit, which gets the id of the first. */
  isNew: boolean;
}

const DEFAULT_REPEAT_SECONDS = 30;
const keyspace = 'last-form-post';

class DuplicateSubmission extends Error {}

/** Stores a post once, however often it is sent, in one commit with its notification. */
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
  const last = await expiring.get(sender, { keyspace });
  if (last?.value.startsWith(fingerprint)) return { id: last.value.slice(fingerprint.length), isNew: false };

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
    if (error instanceof DuplicateSubmission) return createOnce(submission, memory);
    throw error;
  }
}

async function create(submission: Submission, claims: (id: string) => Write[]): Promise<Stored> {
  const { context, form, actor, fields, files } = submission;
  const fileIds = files.map(({ file }) => file._id);
  let id = '';
  async function alongside([record]: StoredRecord[]): Promise<Write[]> {
    id = record?._id ?? '';
    const message = record && (await buildNotification(context, form, record, files));
    const writes = claims(id);
    if (fileIds.length > 0) writes.push(context.site.media.linking(fileIds, id));
    if (message) writes.push((await context.site.mail.sending(message)).write);
    return writes;
  }
  await context.site.collections.create(actor, form.name, [fields], { alongside, lookups: 'ids' });
  return { id, isNew: true };
}

function senderOf({ context, form, actor, browser }: Submission): string {
  return hash(
    'sha256',
    JSON.stringify([context.site.id, form.name, context.address, browser, actor.member?._id]),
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
