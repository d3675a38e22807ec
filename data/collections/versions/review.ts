// Review: an author submits a draft, and an editor publishes it or sends it back.
import type { Action } from '../../audit/actions.ts';
import { auditingRecords } from '../../audit/records.ts';
import { AppError } from '../../errors.ts';
import { signatureOf, type Actor } from '../actor.ts';
import type { OpenCollection } from '../context.ts';
import { overlaps } from '../fields/paths.ts';
import type { WriteContext } from '../write/participants/contract.ts';
import type { Retry } from '../write/retry.ts';
import { openDrafts, requireOwnDraft } from './own-drafts.ts';
import type { Publishing } from './publishing.ts';
import { checkToken, noSuchDraft, openVersions, readState, replacingDraft } from './state.ts';
import { statusOf, type RecordStatus } from './status.ts';
import type { Review, StoredDraft } from './tables.ts';

interface Options {
  /** Fails with 412 unless this is the draft's `_version`. */
  ifVersion?: number | undefined;
}

/** Each step gives the draft a new version token, so a request that was made before the step fails. */
export interface Reviews {
  /** Fails where publishing would, so that the author hears of it first. An author's next save withdraws the draft. */
  submit(actor: Actor, name: string, id: string, options?: Options): Promise<RecordStatus>;
  withdraw(actor: Actor, name: string, id: string, options?: Options): Promise<RecordStatus>;
  sendBack(actor: Actor, name: string, id: string, note: string, options?: Options): Promise<RecordStatus>;
}

interface Step extends Options {
  action: Action;
  next: (draft: StoredDraft) => Promise<Review | undefined> | Review | undefined;
}

export function createReviews(context: WriteContext, retry: Retry, publishing: Publishing): Reviews {
  async function takeStep(opened: OpenCollection, id: string, step: Step): Promise<RecordStatus> {
    const { action, next, ifVersion } = step;
    const after = await retry(false, async () => {
      const state = await readState(context, opened, id);
      if (!state.draft) throw noSuchDraft(opened.name, id);
      requireOwnDraft(opened.actor, state);
      checkToken(state, ifVersion);
      const review = await next(state.draft);
      const { record, review: _ended, ...rest } = state.draft;
      const draft = {
        ...rest,
        record: { ...record, _version: record._version + 1 },
        ...(review && { review }),
      };
      await context.store.write([
        ...replacingDraft(context, state, draft),
        auditingRecords(context, opened, { action, id }),
      ]);
      return { ...state, draft };
    });
    return statusOf(context, opened, after);
  }

  /** Leaves the problems of hidden fields to the editor, who can see them. */
  async function checkPublishable({ actor, name, unreadable }: OpenCollection, id: string): Promise<void> {
    try {
      await publishing.check({ ...actor, kind: 'editor' }, name, id);
    } catch (error) {
      if (!(error instanceof AppError) || !error.list) throw error;
      const list = error.list.filter(
        ({ field }) => !unreadable.some((hidden) => overlaps(field.split('.'), hidden.split('.'))),
      );
      if (list.length === error.list.length) throw error;
      if (list.length > 0)
        throw new AppError(error.status, 'Correct them, and submit it again.', { name: error.name, list });
    }
  }

  return {
    async submit(actor, name, id, options) {
      const opened = await openDrafts(context, actor, name, 'PATCH');
      async function next({ review }: StoredDraft): Promise<Review> {
        if (review?.state === 'submitted') throw new AppError(409, 'This is already waiting for review.');
        await checkPublishable(opened, id);
        const by = signatureOf(actor);
        return { state: 'submitted', author: by, by, at: new Date().toISOString(), note: '' };
      }
      return takeStep(opened, id, { ...options, action: 'record.submit', next });
    },

    async withdraw(actor, name, id, options) {
      const opened = await openDrafts(context, actor, name, 'PATCH');
      const next = (draft: StoredDraft): undefined => void submissionOf(draft);
      return takeStep(opened, id, { ...options, action: 'record.withdraw', next });
    },

    async sendBack(actor, name, id, note, options) {
      const opened = await openVersions(context, actor, name, 'PATCH');
      const next = (draft: StoredDraft): Review => ({
        ...submissionOf(draft),
        state: 'returned',
        by: signatureOf(actor),
        at: new Date().toISOString(),
        note,
      });
      return takeStep(opened, id, { ...options, action: 'record.send-back', next });
    },
  };
}

function submissionOf({ review }: StoredDraft): Review {
  if (review?.state === 'submitted') return review;
  throw new AppError(409, 'This is not waiting for review.');
}
