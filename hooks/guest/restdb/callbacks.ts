export type Callback = (error: unknown, ...results: unknown[]) => void;

/** Lets an async function take an error-first callback as its last argument instead of returning a promise. */
export function orCallback(
  work: (...args: never[]) => Promise<unknown>,
): (...args: unknown[]) => Promise<unknown> | undefined {
  return (...args) => {
    const callback = typeof args.at(-1) === 'function' ? (args.pop() as Callback) : undefined;
    const working = work(...(args as never[]));
    if (!callback) return working;
    // What the callback throws is left unhandled on purpose: that fails the task which it belongs to.
    void working.then(
      (result) => callback(null, result),
      (error: unknown) => callback(error, null),
    );
    return undefined;
  };
}
