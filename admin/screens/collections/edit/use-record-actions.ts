import { useState } from 'react';
import { useLocation } from 'wouter';
import type { JsonObject } from '../../../../data/json.ts';
import { call } from '../../../api/client.ts';
import { Undoable, useAction } from '../../../api/hooks.ts';
import { useIsEditor } from '../../../shell/workspace.ts';
import { useAsk } from '../../../ui/ask.tsx';
import { formatDate } from '../../../ui/format.ts';
import type { Collection } from '../collection.ts';
import { changedFields, taking } from './changes.ts';
import { confirmDeletion, confirmUnpublishing, newUndoKey, undoDelete } from './deletion.tsx';
import { isComplete, NeedsComparison, type EditSession, type EditState } from './session.ts';
import type { Editing } from './storage.ts';
import { headingOf } from './wording.ts';

export type ScheduledAction = Editing['schedules'][number]['action'];
type DialogName = 'history' | 'clash' | 'published' | 'send-back' | ScheduledAction;

export interface OpenEdit {
  collection: Collection;
  session: EditSession;
  state: EditState;
}

interface RecordActions {
  isBusy: boolean;
  error: Error | null;
  dialog: DialogName | undefined;
  open: (dialog: DialogName) => void;
  close: () => void;
  save: () => void;
  /** Without `at`, these two happen now. */
  publish: (at?: string) => void;
  unpublish: (at?: string) => void;
  /** Set while a publish waits for the user to compare the draft with the published record. It lets that go ahead. */
  publishAnyway: (() => void) | undefined;
  cancelSchedule: (action: ScheduledAction) => void;
  submit: () => void;
  withdraw: () => void;
  /** It fails to its dialog, which keeps the note. */
  sendBack: (note: string) => Promise<string>;
  discard: () => void;
  restore: (version: number) => void;
  remove: () => void;
}

export type EditProps = OpenEdit & { actions: RecordActions };

/** For a collection without drafts. A new record can be saved with nothing but its defaults. */
export function canSave({ isReadOnly }: Collection, state: EditState): boolean {
  return !isReadOnly && isComplete(state) && (state.isUnsaved || !state.saved);
}

/** All that the user can do to the open record. One action runs at a time. */
export function useRecordActions({ collection, session, state }: OpenEdit, back: string): RecordActions {
  const ask = useAsk();
  const isEditor = useIsEditor();
  const [, navigate] = useLocation();
  const [dialog, setDialog] = useState<DialogName>();
  const [waiting, setWaiting] = useState<{ at: string | undefined }>();
  const { name, hasDrafts } = collection;
  const record = { collection: name, id: state.id };
  const fieldsNow = (): JsonObject => session.getState().value.fields;

  const { run, isBusy, error } = useAction(
    async (act: () => Promise<unknown>) => {
      close();
      try {
        return await act();
      } catch (failure) {
        if (!(failure instanceof NeedsComparison)) throw failure;
        setDialog(session.getState().clashes.length > 0 ? 'clash' : 'published');
        return undefined;
      }
    },
    { showsError: true },
  );

  function close(): void {
    setDialog(undefined);
    setWaiting(undefined);
  }

  /** Undo puts back the fields that the change altered, and leaves what has been typed in the others since. */
  async function undoably(message: string, change: () => Promise<void>): Promise<Undoable> {
    const before = fieldsNow();
    await change();
    const altered = changedFields(before, fieldsNow());
    return new Undoable(message, async () => {
      session.set({ fields: taking(fieldsNow(), before, altered) });
      await session.save();
      return 'Undone';
    });
  }

  function save(): void {
    // Saving a draft is no action, so that a Publish straight after Enter is not ignored as a second one.
    if (hasDrafts) void session.hurry();
    else if (canSave(collection, session.getState())) run(() => session.save().then(() => 'Saved'));
  }

  /** `compared` is the published version that the user has seen beside the draft. */
  async function publish(at: string | undefined, compared?: number): Promise<string> {
    function checkConflicts({ conflicts, published }: Editing): void {
      if (conflicts.length === 0 || published?._version === compared) return;
      setWaiting({ at });
      throw new NeedsComparison();
    }
    try {
      await session.saveAnd((saved) => {
        if (session.getState().unseen.length > 0)
          throw new Error('Nothing was published, because this has changed since you opened it.');
        checkConflicts(saved);
        const { id, token, published } = saved;
        return call('POST /draft/publish', {
          collection: name,
          id,
          token,
          at,
          publishedVersion: published?._version,
        });
      });
    } catch (failure) {
      if (!(failure instanceof Error) || failure.name !== 'StaleError') throw failure;
      checkConflicts(session.getState().saved as Editing);
      throw new Error(
        'Someone else has just changed this, so nothing was published. Look over it, and try again.',
        {
          cause: failure,
        },
      );
    }
    return at ? `Scheduled for ${formatDate(at)}` : 'Published';
  }

  async function unpublish(at: string | undefined): Promise<string | undefined> {
    if (!at && !(await confirmUnpublishing(ask, name, record.id))) return undefined;
    await session.saveAnd(() => call('POST /record/unpublish', { ...record, at }));
    return at ? `It will be unpublished on ${formatDate(at)}` : 'Unpublished';
  }

  /** Saves, and then takes a step of the review. `done` is the text of its toast. */
  async function review(
    done: string,
    request: (sent: typeof record & { token: string }) => Promise<Editing>,
  ): Promise<string> {
    await session
      .saveAnd(({ id, token }) => request({ collection: name, id, token }))
      .catch((failure: unknown) => {
        if (!(failure instanceof Error) || failure.name !== 'StaleError') throw failure;
        throw new Error('Someone else has just changed this. Look over it, and try again.', {
          cause: failure,
        });
      });
    return done;
  }

  async function cancelSchedule(action: ScheduledAction): Promise<string> {
    await call('DELETE /record-schedule', { ...record, action });
    await session.refresh();
    return 'Schedule removed';
  }

  async function discard(): Promise<Undoable | undefined> {
    const isScheduled = state.saved?.schedules.some(({ action }) => action === 'publish');
    const body = `This goes back to the ${hasDrafts ? 'published' : 'saved'} version${isScheduled ? ', and cancels the scheduled publishing' : ''}.`;
    if (!(await ask({ title: 'Discard your changes?', body, confirm: 'Discard changes', isDangerous: true })))
      return undefined;
    if (hasDrafts) {
      return undoably('Changes discarded', () =>
        session.dropAnd(({ token }) => call('DELETE /draft', { ...record, token })),
      );
    }
    const { value } = session.getState();
    session.dropUnsaved();
    return new Undoable('Changes discarded', () => {
      session.set(value);
      return Promise.resolve();
    });
  }

  async function restore(version: number): Promise<Undoable | undefined> {
    const body = hasDrafts
      ? 'It replaces the changes that are not published yet.'
      : `It replaces the current version at once${state.isUnsaved ? ', and your unsaved changes too' : ''}.`;
    const replacesWork = !hasDrafts || state.isUnsaved || !!state.saved?.draft;
    if (replacesWork && !(await ask({ title: 'Restore this version?', body, confirm: 'Restore' })))
      return undefined;
    const message = hasDrafts ? 'Restored as a draft. Publish it to change the site.' : 'Restored';
    return undoably(message, () =>
      session.dropAnd(({ draft, published }) =>
        call('POST /record/restore', {
          ...record,
          version,
          asDraft: hasDrafts,
          ifVersion: (draft ?? published)?._version,
        }),
      ),
    );
  }

  /** An author deletes only a draft that was never published. */
  async function removeDraft(): Promise<string | undefined> {
    const title = `Delete “${headingOf(collection, state)}”?`;
    const body = 'The draft goes to the trash, from which an editor can bring it back.';
    if (!(await ask({ title, body, confirm: 'Delete', isDangerous: true }))) return undefined;
    await session.hurry();
    await session.dropAnd(({ token }) => call('DELETE /draft', { ...record, token }));
    navigate(back, { replace: true });
    return 'Moved to the trash';
  }

  async function remove(): Promise<Undoable | undefined> {
    const ids = [record.id];
    const title = `Delete “${headingOf(collection, state)}”?`;
    if (!(await confirmDeletion(ask, { collection: name, ids, title }))) return undefined;
    const undoKey = newUndoKey();
    // The last words that were typed go to the trash with the rest.
    await session.hurry();
    await session.dropAnd(() => call('DELETE /records', { collection: name, ids, undoKey }).then(() => null));
    navigate(back, { replace: true });
    return new Undoable('Moved to the trash', () => undoDelete(name, undoKey));
  }

  return {
    ...{ isBusy, error, dialog, open: setDialog, close },
    save,
    publish: (at) => run(() => publish(at)),
    unpublish: (at) => run(() => unpublish(at)),
    publishAnyway: waiting && (() => run(() => publish(waiting.at, state.saved?.published?._version))),
    cancelSchedule: (action) => run(() => cancelSchedule(action)),
    submit: () => run(() => review('Submitted for review', (sent) => call('POST /draft/submit', sent))),
    withdraw: () => run(() => review('Withdrawn', (sent) => call('POST /draft/withdraw', sent))),
    sendBack: (note) => review('Sent back', (sent) => call('POST /draft/send-back', { ...sent, note })),
    discard: () => run(discard),
    restore: (version) => run(() => restore(version)),
    remove: () => run(isEditor ? remove : removeDraft),
  };
}
