import { useQueryClient } from '@tanstack/react-query';
import { useRef, useState } from 'react';
import { useAction } from '../api/hooks.ts';
import { useLeaveWarning } from './leave-guard.ts';
import { readStored } from './storage.ts';
import { useStoredState, useStorageKey } from './use-stored-state.ts';

export interface Versioned<T> {
  value: T;
  version: string;
}

interface Options<T, How> {
  /** The storage key for the unsaved value. Give the component a `key` that changes with it. */
  name: string;
  /** The server's current version. */
  saved: Versioned<T>;
  /** Fails with the server's `StaleError` if `version` is out of date. `after` runs once the edit counts as saved. */
  write: (mine: Versioned<T>, how: How, saved: T) => Promise<Versioned<T> & { after?: () => unknown }>;
}

export interface Edit<T, How = void> {
  value: T;
  set: (value: T) => void;
  isUnsaved: boolean;
  discard: () => void;
  save: (how: How) => void;
  isSaving: boolean;
  error: Error | null;
  /** Set when someone else saved first. `<EditStatus>` shows the conflict. */
  conflict: { theirs: T; overwrite: () => void; close: () => void } | undefined;
}

/**
 * The state of an edit that is saved as a whole, such as a page's. No work is lost to a reload, navigation or a
 * concurrent edit. Records merge by field and autosave, in `screens/collections/edit/session.ts`.
 */
export function useEdit<T, How = void>({ name, saved: read, write }: Options<T, How>): Edit<T, How> {
  const client = useQueryClient();
  const [mine, setMine] = useStoredState<Versioned<T> | undefined>(`unsaved/${name}`, undefined);
  const [written, setWritten] = useState<{ replacedVersion: string; result: Versioned<T> }>();
  const [conflicted, setConflicted] = useState<{ how: How }>();

  // The response to a save is used until the screen has refetched the saved value.
  if (written && written.replacedVersion !== read.version) setWritten(undefined);
  const saved = written?.result ?? read;
  const isSame = (value: T): boolean => JSON.stringify(value) === JSON.stringify(saved.value);
  const current = mine && !isSame(mine.value) ? mine : saved;
  const latest = useRef(current.value);

  const saving = useAction(
    async ({ how, version }: { how: How; version: string }) => {
      const sent = current.value;
      latest.current = sent;
      try {
        const { after, ...result } = await write({ value: sent, version }, how, saved.value);
        setWritten({ replacedVersion: read.version, result });
        // Anything typed while the save was in flight is still unsaved.
        setMine(latest.current === sent ? undefined : { value: latest.current, version: result.version });
        return after?.();
      } catch (error) {
        if (!(error instanceof Error) || error.name !== 'StaleError') throw error;
        await client.invalidateQueries();
        setConflicted({ how });
        return undefined;
      }
    },
    { showsError: true },
  );

  function discard(): void {
    setMine(undefined);
    setConflicted(undefined);
    saving.clearError();
  }
  useLeaveWarning(current === mine, discard);

  return {
    value: current.value,
    set(value) {
      latest.current = value;
      if (saving.error) saving.clearError();
      setMine(isSame(value) ? undefined : { value, version: current.version });
    },
    isUnsaved: current === mine,
    discard,
    save: (how) => saving.run({ how, version: current.version }),
    isSaving: saving.isBusy,
    error: saving.error,
    conflict: conflicted && {
      theirs: saved.value,
      close: () => setConflicted(undefined),
      overwrite() {
        setConflicted(undefined);
        saving.run({ how: conflicted.how, version: saved.version });
      },
    },
  };
}

/**
 * Whether this browser has unsaved work under `name`. If so, its editor must open even if the item has been deleted.
 */
export function useHasUnsaved(name: string): () => boolean {
  const key = useStorageKey(`unsaved/${name}`);
  return () => readStored(key) !== undefined;
}
