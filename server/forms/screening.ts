import { hasFullAccess } from '../../data/collections/access.ts';
import { LOCALE } from '../../data/collections/locales/labels.ts';
import { SPAM_FOLDER_FULL } from '../../data/collections/submissions/spam-store.ts';
import { AppError } from '../../data/errors.ts';
import { createIdSource } from '../../data/ids.ts';
import { formOptionsOf } from '../../data/pure/form-options.ts';
import { acceptsHtml } from '../http/errors.ts';
import { contextOf } from '../http/request-context.ts';
import { localeOf } from '../locales/request-locale.ts';
import type { Exchange } from './answers.ts';
import { ChallengeFailed, verifyChallenge } from './challenge.ts';
import { fieldsOf } from './post-fields.ts';
import type { Post } from './read-post.ts';
import { createPostStore, type Stored, type Submission } from './store-post.ts';
import type { Uploads } from './uploads.ts';

type Screening = (exchange: Exchange, post: Post, uploads: Uploads) => Promise<Stored>;

/** Decides whether a post goes to its collection or to the spam folder, and stores it there. */
export function createScreening(): Screening {
  const storePost = createPostStore();
  const nextDecoyId = createIdSource();

  /** `_gotcha` is a honeypot that people never see. Its sender sees a success, even if there is nothing to keep. */
  const storeHoneypotHit: Screening = async (exchange, post, uploads) => {
    try {
      return await storePost({ ...submissionOf(exchange, post, uploads), spam: 'honeypot' });
    } catch (error) {
      if (!(error instanceof AppError)) throw error;
      return { id: nextDecoyId(), isNew: false };
    }
  };

  /** A script can solve another challenge and try again. A browser may have no JavaScript, so what it sent is kept. */
  const storeIfSolved: Screening = async (exchange, post, uploads) => {
    const { request, form } = exchange;
    const submission = submissionOf(exchange, post, uploads);
    try {
      const proof = await verifyChallenge(submission.context.site, form.name, post.values._challenge);
      return await storePost({ ...submission, proof });
    } catch (error) {
      if (!(error instanceof ChallengeFailed) || !acceptsHtml(request)) throw error;
      return storePost({ ...submission, spam: 'challenge' }).catch(explainFullFolder);
    }
  };

  return (exchange, post, uploads) => {
    if (post.values._gotcha) return storeHoneypotHit(exchange, post, uploads);
    if (formOptionsOf(exchange.form.form).proofOfWork && !hasFullAccess(exchange.reader))
      return storeIfSolved(exchange, post, uploads);
    return storePost(submissionOf(exchange, post, uploads));
  };
}

function submissionOf({ request, form, reader }: Exchange, post: Post, uploads: Uploads): Submission {
  const context = contextOf(request);
  const fields = fieldsOf(form, post, uploads, context.config.limits);
  const locale = localeOf(request);
  if (form.localized) fields[LOCALE] = locale;
  return {
    context,
    browser: request.headers['user-agent'],
    form,
    actor: { kind: 'form', member: reader.member, cause: reader.cause },
    fields,
    files: uploads.list(),
    locale,
  };
}

function explainFullFolder(error: unknown): never {
  if (!(error instanceof AppError) || error.name !== SPAM_FOLDER_FULL) throw error;
  throw new AppError(403, 'This was not sent. Switch JavaScript on, and send it again.', {
    name: 'JavaScriptNeeded',
  });
}
