export interface SingleFlight<T> {
  get: (key: string) => T | undefined;
  /** Returns a function that removes the entry, unless later work has taken its key. */
  begin: (key: string, work: T) => () => void;
}

/** Single-flight: holds work in progress by key, so that concurrent callers can share it. */
export function createSingleFlight<T>(): SingleFlight<T> {
  let inFlight = new Map<string, T>();
  return {
    get: (key) => inFlight.get(key),
    begin(key, work) {
      inFlight.set(key, work);
      return () => {
        if (inFlight.get(key) === work) inFlight.delete(key);
        // In V8 a long-lived Map keeps all that passes through it alive until the next full collection.
        if (inFlight.size === 0) inFlight = new Map();
      };
    },
  };
}
