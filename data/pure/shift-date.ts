/** A file of this size holds a test's clock: the milliseconds by which it is ahead of the real one, as a double. */
export const OFFSET_BYTES = 8;

/**
 * Replaces this process's `Date` by one whose current time is ahead of the real one by `offset()`. Only the processes of
 * `pagehook/test` call this.
 */
export function shiftDate(offset: () => number): void {
  const realNow = Date.now;
  const now = (): number => realNow() + offset();
  const shifted = new Proxy(Date, {
    construct: (real, args, target) =>
      Reflect.construct(real, args.length === 0 ? [now()] : args, target) as Date,
    apply: (real) => new real(now()).toString(),
  });
  Date.now = now;
  Date.prototype.constructor = shifted;
  globalThis.Date = shifted;
}
