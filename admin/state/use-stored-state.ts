import { useState } from 'react';
import { useWorkspace } from '../shell/workspace.ts';
import { readStored, writeStored } from './storage.ts';

/**
 * Like `useState`, but persisted in local storage per user and site. `name` must not change while the component is
 * mounted.
 */
export function useStoredState<T>(name: string, first: T): [T, (value: T) => void] {
  const key = useStorageKey(name);
  const [value, setValue] = useState(() => (readStored(key) as T | undefined) ?? first);
  return [
    value,
    (next) => {
      setValue(next);
      writeStored(key, next);
    },
  ];
}

export function useStorageKey(name: string): string {
  const { user, site } = useWorkspace();
  return `${user.email}/${site.id}/${name}`;
}
