// The state of one record's edit. Its requests go through one queue, so that each carries the token that the one before
// it returned, and an autosave can never land after a Publish.
import debounce from 'lodash/debounce.js';
import type { JsonObject } from '../../../../data/json.ts';
import { acknowledge, changedFields, changesBetween, merge, settle, taking, type Typing } from './changes.ts';
import { currentOf, fieldsOf, type Editing, type RecordStorage, type RecordValue } from './storage.ts';

const AUTOSAVE_PAUSE_MS = 700;
const AUTOSAVE_MAX_WAIT_MS = 5000;
const MAX_SAVE_ATTEMPTS = 3;

export interface EditState {
  /** Empty until a new record is first saved. */
  id: string;
  value: RecordValue;
  saved: Editing | undefined;
  isUnsaved: boolean;
  /** The record has been deleted, or never existed. */
  isGone: boolean;
  clashes: string[];
  /** The fields of an author's draft that others have changed since it was opened. They hold up a Publish. */
  unseen: string[];
  /** Why the last autosave failed. */
  autosaveError: Error | undefined;
}

type Request = (saved: Editing) => Promise<Editing | null>;

export interface EditSession {
  subscribe: (listener: () => void) => () => void;
  getState: () => EditState;
  set: (value: RecordValue) => void;
  /** Reads the record again, and merges what others have saved. */
  refresh: () => Promise<void>;
  save: () => Promise<void>;
  /** Autosaves without waiting for a pause in the typing, and resolves when no request is left. */
  hurry: () => Promise<void>;
  /** Saves, and then sends a request such as Publish. */
  saveAnd: (request: Request) => Promise<void>;
  /** Sends a request such as Discard. If it succeeds, the unsaved changes are dropped. */
  dropAnd: (request: Request) => Promise<void>;
  dropUnsaved: () => void;
  /** Ends the clashes. The named fields take the other person's value, and the rest keep the user's. */
  resolveClashes: (theirs: string[]) => void;
  markSeen: () => void;
  /** Makes what is in the form a new record, in place of one that is gone. */
  startAgain: () => void;
}

/** Nothing was written, because the user first has to compare their version with someone else's. */
export class NeedsComparison extends Error {}

interface Options {
  storage: RecordStorage;
  id: string;
  /** The fields of a new record. */
  defaults: JsonObject;
  autosaves: boolean;
}

export function isComplete({ value }: { value: RecordValue }): boolean {
  return value.broken === undefined && value.brokenFields === undefined;
}

const isStale = (error: unknown): boolean => error instanceof Error && error.name === 'StaleError';

export function createEditSession({ storage, id: firstId, defaults, autosaves }: Options): EditSession {
  const listeners = new Set<() => void>();
  const kept = storage.readUnsaved(firstId);
  const start = firstId === '' ? defaults : (kept?.seen ?? {});
  let typing: Typing = {
    fields: kept?.value.fields ?? start,
    base: start,
    seen: kept?.seen ?? {},
    clashes: kept?.clashes ?? [],
  };
  let state: EditState = {
    ...{ id: firstId, value: { ...kept?.value, fields: typing.fields }, clashes: typing.clashes, unseen: [] },
    ...{ saved: undefined, isUnsaved: kept !== undefined, isGone: false, autosaveError: undefined },
  };
  /** The fields of a save that got no response. It may have arrived all the same. */
  let unconfirmed: JsonObject | undefined;
  let queue = Promise.resolve();

  const unsavedFields = (): string[] => changedFields(typing.base, typing.fields);

  function update(next: Typing, changes: Partial<EditState> = {}): void {
    typing = next;
    const { id: oldId, isUnsaved: wasUnsaved } = state;
    const value = { ...(changes.value ?? state.value), fields: typing.fields };
    const isUnsaved = unsavedFields().length > 0 || !isComplete({ value });
    const { seen, clashes } = typing;
    state = {
      ...state,
      ...changes,
      value,
      isUnsaved,
      clashes,
      ...(!isUnsaved && { autosaveError: undefined }),
    };
    // A tab that has nothing unsaved must not erase what another tab keeps under the same key.
    if (wasUnsaved && (!isUnsaved || state.id !== oldId)) storage.writeUnsaved(oldId, undefined);
    if (isUnsaved) storage.writeUnsaved(state.id, { value, seen, clashes });
    for (const listener of listeners) listener();
  }

  function receive(saved: Editing | null): void {
    if (!saved) return update(typing, { isGone: true });
    if (!saved.draft) state = { ...state, unseen: [] };
    const stored = fieldsOf(currentOf(saved));
    if (unconfirmed) {
      const differing = changedFields(unconfirmed, stored);
      const arrived = Object.keys(unconfirmed).filter((name) => !differing.includes(name));
      typing = acknowledge(typing, unconfirmed, stored, arrived);
    }
    unconfirmed = undefined;
    update(merge(typing, stored), { id: saved.id, saved, isGone: false });
  }

  async function reload(): Promise<void> {
    if (state.id === '') return;
    const [before, saved] = [state.saved, await storage.read(state.id)];
    if (before && saved?.isByAuthor) {
      const changed = changedFields(fieldsOf(currentOf(before)), fieldsOf(saved.draft));
      state = { ...state, unseen: [...new Set([...state.unseen, ...changed])] };
    }
    receive(saved);
  }

  function enqueue(task: () => Promise<void>): Promise<void> {
    const result = queue.then(task);
    queue = result.catch(() => undefined);
    return result;
  }

  async function write(attempt = 1): Promise<void> {
    const { saved, isGone } = state;
    const { base, fields: sent, clashes } = typing;
    if (isGone) throw new Error('This has been deleted, so it cannot be saved.');
    if (clashes.length > 0) throw new NeedsComparison();
    const names = saved ? unsavedFields() : Object.keys({ ...base, ...sent });
    if (saved && names.length === 0) return;
    try {
      const next = await (saved ? storage.update(saved, changesBetween(base, sent)) : storage.create(sent));
      typing = acknowledge(typing, sent, fieldsOf(currentOf(next)), names);
      state = { ...state, autosaveError: undefined };
      receive(next);
      // The defaults that the server gives to a new record are nobody else's work.
      if (!saved) update({ ...typing, clashes: [] });
    } catch (error) {
      if (!isStale(error)) unconfirmed ??= taking({}, sent, names);
      if (!isStale(error) || attempt === MAX_SAVE_ATTEMPTS) throw error;
      await reload();
      await write(attempt + 1);
    }
  }

  const autosave = debounce(
    () =>
      void enqueue(async () => {
        if (!autosaves || state.isGone || unsavedFields().length === 0) return;
        await write().catch((error: unknown) => {
          if (!(error instanceof NeedsComparison)) update(typing, { autosaveError: error as Error });
        });
      }),
    AUTOSAVE_PAUSE_MS,
    { maxWait: AUTOSAVE_MAX_WAIT_MS },
  );

  async function send(request: Request): Promise<void> {
    try {
      if (state.saved) receive(await request(state.saved));
    } catch (error) {
      if (isStale(error)) await reload();
      throw error;
    }
  }

  function dropUnsaved(): void {
    const { seen } = typing;
    update({ fields: seen, base: seen, seen, clashes: [] }, { value: { fields: seen } });
  }

  return {
    subscribe(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
    getState: () => state,
    set(value) {
      update({ ...typing, fields: value.fields }, { value });
      autosave();
    },
    async refresh() {
      await enqueue(reload);
      // This is also how a failed autosave is tried again, and how typing that the browser kept is saved.
      if (state.isUnsaved) autosave();
    },
    save: () =>
      enqueue(async () => {
        await write();
        if (!autosaves) update(settle(typing));
      }),
    hurry() {
      autosave();
      autosave.flush();
      return queue;
    },
    saveAnd: (request) =>
      enqueue(async () => {
        await write();
        await send(request);
        update(settle(typing));
      }),
    dropAnd: (request) =>
      enqueue(async () => {
        await send(request);
        dropUnsaved();
      }),
    dropUnsaved,
    resolveClashes(theirs) {
      update({ ...typing, fields: taking(typing.fields, typing.seen, theirs), clashes: [] });
      autosave();
    },
    markSeen: () => update(typing, { unseen: [] }),
    startAgain() {
      update({ ...typing, base: {}, seen: {}, clashes: [] }, { id: '', saved: undefined, isGone: false });
    },
  };
}
