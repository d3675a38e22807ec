import type { Store, Table } from './contract.ts';

export interface Cached<T> {
  /** Never older than a write that has been acknowledged. */
  current: () => Promise<T>;
  close: () => void;
}

/** Keeps what `load` read from `tables` in memory, until one of them changes. */
export function cacheUntilChanged<T>(
  store: Store,
  tables: readonly Table[],
  load: () => Promise<T>,
): Cached<T> {
  let loaded: Promise<T> | undefined;
  let isLoading = false;

  function reload(): Promise<T> {
    const loading = load();
    isLoading = true;
    const settle = (kept: Promise<T> | undefined): void => {
      if (loaded === loading) [loaded, isLoading] = [kept, false];
    };
    loading.then(
      () => settle(loading),
      () => settle(undefined),
    );
    return loading;
  }

  return {
    current() {
      // While the feed is behind, nothing would tell of a change: callers share only a read that is under way.
      if (!isLoading && !store.isCurrent()) loaded = undefined;
      return (loaded ??= reload());
    },
    close: store.subscribe((change) => {
      if (change.kind === 'reset' || tables.includes(change.table)) loaded = undefined;
    }),
  };
}
