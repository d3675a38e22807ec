export interface SingleFlight<T> {
  get: (key: string) => T | undefined;
  /** Gives the way to end it, which leaves alone any later work of the same key. */
  begin: (key: string, work: T) => () => void;
}

/** Work in progress, by key, for those who come meanwhile to share. */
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
