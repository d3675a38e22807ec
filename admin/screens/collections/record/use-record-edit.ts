import { useQuery, useQueryClient, type UseQueryResult } from '@tanstack/react-query';
import { useEffect, useId, useState, useSyncExternalStore } from 'react';
import type { Parent } from '../../../../data/collections/record.ts';
import { ApiError } from '../../../api/client.ts';
import { useLeaveWarning } from '../../../state/leave-guard.ts';
import { useStorageKey } from '../../../state/use-stored-state.ts';
import { useToast } from '../../../ui/toast.tsx';
import type { Collection } from '../collection.ts';
import { createEditSession, type EditSession, type EditState } from '../edit/session.ts';
import { createRecordStorage, type RecordValue, type Start } from '../edit/storage.ts';
import { defaultsOf } from './values.ts';

/** What the form needs of an edit. */
export interface RecordEdit {
  value: RecordValue;
  set: (value: RecordValue) => void;
  error: Error | null;
}

const REFRESH_MS = 20_000;
const RETRY_MS = 2000;
const NOT_SAVED =
  'Your last changes are not saved. This browser keeps them: open that item again to save them.';

/** Opens a record, keeps it up to date, and guards its unsaved changes. Only the first `id` is used. */
export function useRecordEdit(
  collection: Collection,
  id: string,
  parent: Parent | undefined,
  start: Start = { key: '', fields: defaultsOf(collection.fields), inherited: [] },
): { session: EditSession; state: EditState; loading: UseQueryResult<true> } {
  const client = useQueryClient();
  const toast = useToast();
  const { name, hasDrafts } = collection;
  const keyPrefix = useStorageKey(`unsaved/record/${name}/`);
  const [session] = useState(() => {
    const storage = createRecordStorage(collection, keyPrefix, parent, start);
    return createEditSession({ storage, id, defaults: start.fields, autosaves: hasDrafts });
  });
  const state = useSyncExternalStore(session.subscribe, session.getState);
  const { isUnsaved, isGone, clashes, autosaveError } = state;

  // As a query, it also runs after every action, when the window is focused, and when the user has signed in again.
  const loading = useQuery({
    queryKey: ['record edit', useId()],
    queryFn: () => session.refresh().then(() => true as const),
    gcTime: 0,
    refetchInterval: () => (isUrgent(session.getState()) ? RETRY_MS : REFRESH_MS),
    refetchIntervalInBackground: isUnsaved,
  });

  useEffect(() => {
    if (autosaveError instanceof ApiError && autosaveError.status === 401)
      void client.invalidateQueries({ queryKey: ['GET /session'] });
  }, [client, autosaveError]);

  const willAutosave = hasDrafts && !isGone && !autosaveError && clashes.length === 0;
  useLeaveWarning(isUnsaved && !willAutosave, session.dropUnsaved);
  useEffect(() => {
    const hurry = (): void => void session.hurry();
    function beforeUnload(event: Event): void {
      hurry();
      if (session.getState().isUnsaved) event.preventDefault();
    }
    async function saveLast(): Promise<void> {
      await session.hurry();
      const left = session.getState();
      if (left.autosaveError || left.clashes.length > 0) toast(NOT_SAVED, 'danger');
      // The next screen may have loaded its list before this save arrived.
      await client.invalidateQueries();
    }
    addEventListener('beforeunload', beforeUnload);
    document.addEventListener('visibilitychange', hurry);
    return () => {
      removeEventListener('beforeunload', beforeUnload);
      document.removeEventListener('visibilitychange', hurry);
      if (session.getState().isUnsaved) void saveLast();
    };
  }, [client, session, toast]);

  return { session, state, loading };
}

/** Whether a schedule is about due, or an autosave has failed for a reason that may pass. */
function isUrgent({ saved, autosaveError }: EditState): boolean {
  if (autosaveError instanceof ApiError && ![400, 401, 403, 413].includes(autosaveError.status)) return true;
  return !!saved?.schedules.some(
    ({ at, error }) => error === null && Date.parse(at) < Date.now() + REFRESH_MS,
  );
}
