import type { Store, Table } from './contract.ts';

export interface Cached<T> {
  /** The value reflects every write that has been acknowledged. */
  current: () => Promise<T>;
  close: () => void;
}

/** Caches the result of `load` until one of `tables` changes, or `forget` is called. */
export function cacheUntilChanged<T>(
  store: Store,
  tables: readonly Table[],
  load: () => Promise<T>,
): Cached<T> & { forget: () => void } {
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
      // While the change feed lags, nothing would invalidate the cache, so callers share only a load in progress.
      if (!isLoading && !store.isCurrent()) loaded = undefined;
      return (loaded ??= reload());
    },
    forget: () => void (loaded = undefined),
    close: store.subscribe((change) => {
      if (change.kind === 'reset' || tables.includes(change.table)) loaded = undefined;
    }),
  };
}
