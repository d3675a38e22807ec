import { setTimeout as delay } from 'node:timers/promises';
import { AppError, messageOf } from '../../data/errors.ts';
import { limitError } from '../../data/limits.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import { Interrupted, type JobHandler } from '../../jobs/context.ts';
import type { Lease } from '../../jobs/lease/lease.ts';
import { SNIPPET_QUEUE, type Snippets, type Transcript } from '../../jobs/snippets.ts';
import { ProcessEnded } from './failures.ts';
import type { HookProcess } from './hook-process.ts';
import type { Supervisor } from './supervisor.ts';
import { snippetBody } from './syntax.ts';
import { createTranscriber, type Outcome } from './transcript.ts';

interface Options {
  snippets: Snippets;
  supervisor: Supervisor;
  config: () => Promise<SiteConfig>;
  redactor: () => Promise<(text: string) => string>;
}

const CONCURRENCY = 4;
/** How often new output is stored, and the run is checked for a cancel. */
const CHECK_EVERY_MS = 500;
const INTERRUPTED = 'The server stopped while the snippet ran. It may have done part of its work.';
/** The run's own error goes to events, mails and API keys, so it quotes nothing of the snippet. */
const FAILED = 'The snippet failed. Its error and output are with the run in the admin.';

/**
 * Performs the console's background snippets, at most once each. Each has a process of its own, so that a cancel can
 * stop its code, and no other run's crash ends it.
 */
export function snippetHandler({ snippets, supervisor, config, redactor }: Options): JobHandler {
  /** Returns undefined if the run was canceled. */
  async function evaluate(
    process: HookProcess,
    lease: Lease,
    code: string,
    saveOutput: () => Promise<void>,
  ): Promise<Outcome | undefined> {
    const { id } = lease.run;
    const { limits } = await config();
    const body = await snippetBody(code);
    if (!(await lease.mayBegin())) return undefined;
    if (!(await snippets.begin(id))) return { error: INTERRUPTED };

    const endsAt = performance.now() + limits.backgroundMs;
    const evaluating = process.callUnheld('evaluate', { code: body }, { run: id }).catch(outcomeOf);
    for (;;) {
      const outcome = await Promise.race([evaluating, delay(CHECK_EVERY_MS, undefined, { ref: false })]);
      if (outcome) return outcome;
      if (performance.now() >= endsAt)
        return outcomeOf(limitError(504, 'The snippet', 'backgroundMs', limits));
      // A short outage of the store is no reason to stop work that cannot be repeated.
      const isWanted = await saveOutput()
        .then(() => lease.mayBegin())
        .catch(() => true);
      if (!isWanted) return undefined;
    }
  }

  async function execute(lease: Lease, code: string): Promise<Transcript> {
    const transcriber = createTranscriber(await redactor(), (text) => snippets.save(lease.run.id, text));
    let process: HookProcess;
    try {
      process = await supervisor.startDedicated(transcriber.print);
    } catch (error) {
      // The snippet has not begun, so it can wait for a server that is stopping to start again.
      if (
        error instanceof ProcessEnded ? error.isBlameless : error instanceof AppError && error.status === 503
      )
        throw new Interrupted(messageOf(error), true);
      return transcriber.end(outcomeOf(error));
    }
    process.hold();
    const outcome = await evaluate(process, lease, code, transcriber.save).finally(() => process.stop());
    return transcriber.end(outcome);
  }

  /** A snippet that was claimed before may have ended just before its server did. */
  async function recover(id: string, { output, droppedLines, result, error }: Transcript): Promise<Outcome> {
    if (result !== undefined || error !== undefined) return { result, error };
    await snippets.save(id, { output, droppedLines, error: INTERRUPTED });
    return { error: INTERRUPTED };
  }

  return {
    ...SNIPPET_QUEUE,
    concurrency: CONCURRENCY,
    // The console works on a paused site, in the background too.
    isUpkeep: true,
    async perform(lease) {
      const { id } = lease.run;
      const snippet = await snippets.get(id);
      const { result } = await (snippet.hasBegun ? recover(id, snippet) : execute(lease, snippet.code));
      await (result === undefined ? lease.fail({ message: FAILED }) : lease.complete(null));
    },
  };
}

function outcomeOf(error: unknown): Outcome {
  return { error: (error instanceof AppError ? error.detail : undefined) ?? messageOf(error) };
}
