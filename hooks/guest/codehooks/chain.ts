/** A route's handler, middleware, an auth hook or a worker: all are given `(req, res, next)`. */
export type Hook<Request = never, Response = never> = (
  request: Request,
  response: Response,
  next: (refusal?: unknown) => Promise<void>,
) => unknown;

interface Endings {
  /**
   * A hook has responded. On codehooks.io that ends the chain, so programs may send an error and still call `next()`.
   */
  isOver: () => boolean;
  /** A hook passed something to `next`. */
  onRefused: (refusal: unknown) => void;
  /** The last hook called `next()`. */
  onPassed: () => void | Promise<void>;
}

/** Runs each hook when the one before it calls `next()`. */
export async function runChain<Request, Response>(
  hooks: readonly Hook<Request, Response>[],
  request: Request,
  response: Response,
  { isOver, onRefused, onPassed }: Endings,
): Promise<void> {
  async function from(index: number): Promise<void> {
    const hook = hooks[index];
    if (!hook) return onPassed();
    let isCalled = false;
    await hook(request, response, async (refusal) => {
      // Code such as `if (bad) next('no'); next();` must not get through.
      if (isCalled || isOver()) return;
      isCalled = true;
      if (refusal) onRefused(refusal);
      else await from(index + 1);
    });
  }
  await from(0);
}
