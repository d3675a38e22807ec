/**
 * Gives one promise to all who ask within a turn of the event loop. Requests that came together then take each step
 * together, while its code is in the processor's cache, and their answers resolve in a burst.
 */
export function createTickBarrier(): () => Promise<void> {
  let barrier: Promise<void> | undefined;
  return () =>
    (barrier ??= new Promise((resolve) => {
      setImmediate(() => {
        barrier = undefined;
        resolve();
      });
    }));
}
