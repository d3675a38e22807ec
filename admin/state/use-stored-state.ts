import { useState } from 'react';
import { useWorkspace } from '../shell/workspace.ts';
import { readStored, writeStored } from './storage.ts';

/**
 * State that outlives a reload, in this browser, for this user and site. `name` must not change while it is mounted.
 * `forStorage` takes out what must not be written down.
 */
export function useStoredState<T>(
  name: string,
  first: T,
  forStorage = (value: T): T => value,
): [T, (value: T) => void] {
  const key = useStorageKey(name);
  const [value, setValue] = useState(() => (readStored(key) as T | undefined) ?? first);
  return [
    value,
    (next) => {
      setValue(next);
      writeStored(key, forStorage(next));
    },
  ];
}

export function useStorageKey(name: string): string {
  const { user, site } = useWorkspace();
  return `${user.email}/${site.id}/${name}`;
}
