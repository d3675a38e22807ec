export interface SingleFlight<T> {
  get: (key: string) => T | undefined;
  /** Gives the way to end it, which leaves alone any later work of the same key. */
  begin: (key: string, work: T) => () => void;
}

/** Work in progress, by key, for those who come meanwhile to share. */
export function createSingleFlight<T>(): SingleFlight<T> {
  let works = new Map<string, T>();
  return {
    get: (key) => works.get(key),
    begin(key, work) {
      works.set(key, work);
      return () => {
        if (works.get(key) === work) works.delete(key);
        // In V8 a long-lived Map keeps all that passes through it alive until the next full collection.
        if (works.size === 0) works = new Map();
      };
    },
  };
}
