/** Runs asynchronous work one piece at a time, in the order in which it was asked for. */
export interface Mutex {
  /** Settles as `work` does. A failure does not hold up later work. */
  run<T>(work: () => T | Promise<T>): Promise<T>;
  /** Resolves once all the work asked for so far has ended. It never fails. */
  idle: () => Promise<void>;
}

export function createMutex(): Mutex {
  const ignore = (): void => undefined;
  let last = Promise.resolve();
  return {
    run(work) {
      const result = last.then(work);
      last = result.then(ignore, ignore);
      return result;
    },
    idle: () => last,
  };
}
