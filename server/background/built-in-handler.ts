import type { Lease } from '../../jobs/backend/lease.ts';
import type { JobHandler } from '../../jobs/context.ts';

/** Trying again cannot mend it. */
export class FinalFailure extends Error {}

/** The other side has said when to try again. */
export class RetryLater extends Error {
  readonly retryAt: number | undefined;
  constructor(message: string, retryAt: number | undefined) {
    super(message);
    this.retryAt = retryAt;
  }
}

/** Work that the server does itself, on the same engine as a site's code. */
export function builtInHandler(
  about: Omit<JobHandler, 'perform'>,
  work: (input: unknown, lease: Lease) => Promise<unknown>,
): JobHandler {
  return {
    ...about,
    async perform(lease) {
      const { run, backend } = lease;
      const { executeRun } = await import('../../hooks/protocol/engine.ts');
      // The engine passes on only a copy of the error, without its class.
      let failure: unknown;
      const fn = (): Promise<unknown> =>
        work(run.input, lease).catch((error: unknown) => {
          failure = error;
          throw error;
        });
      await executeRun(
        run,
        { spec: { name: about.name }, fn },
        {
          ...backend,
          // Our own stack would tell a site's authors nothing.
          failWorkflowRun: ({ error: { message } }) =>
            lease.fail(
              { message },
              failure instanceof FinalFailure ? 'for good' : about.retryPolicy,
              failure instanceof RetryLater ? failure.retryAt : undefined,
            ),
        },
      );
    },
  };
}
