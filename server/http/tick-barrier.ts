/**
 * Gives one promise to all who ask within a turn of the event loop. Requests that came together then take each step
 * together, while its code is in the processor's cache, and their answers leave in a burst.
 */
export function createTickBarrier(): () => Promise<void> {
  let gathering: Promise<void> | undefined;
  return () =>
    (gathering ??= new Promise((leave) => {
      setImmediate(() => {
        gathering = undefined;
        leave();
      });
    }));
}
