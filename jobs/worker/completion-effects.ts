import { equals } from '../../data/query/tree.ts';
import type { Write } from '../../data/store/contract.ts';
import type { JobsContext } from '../context.ts';
import { announcingCompletion, announcingFailure } from '../events/run-events.ts';
import { mailingFailure, mailingRecovery } from '../failure-mail.ts';
import { woken, type Run } from '../runs/run-record.ts';

const FAILURE_EVENT = 'run.failed';

export function wakingParent({ tables }: JobsContext, { parent }: Run): Write[] {
  const now = Date.now();
  return parent === null
    ? []
    : [tables.runs.updating({ filter: equals('_id', parent), limit: 1 }, (run) => woken(run, now))];
}

/** The writes that commit with a run's completion. */
export async function reportingCompletion(context: JobsContext, run: Run): Promise<Write[]> {
  return [...(await announcingCompletion(context, run)), ...(await mailingRecovery(context, run))];
}

/** The writes that queue the event and the mail about a run that has failed permanently. */
export async function reportingFailure(
  context: JobsContext,
  run: Run,
  error: { message: string },
): Promise<Write[]> {
  const { kind } = run;
  // A failed report is not itself reported, which would loop.
  if (kind === 'mail' || (kind !== 'workflow' && run.input.includes(`"type":"${FAILURE_EVENT}"`))) return [];

  return [
    ...(await announcingFailure(context, run, error.message)),
    ...(await mailingFailure(context, run, error.message)),
  ];
}
