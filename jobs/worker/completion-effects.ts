import { equals } from '../../data/query/tree.ts';
import type { BackgroundSettings } from '../../data/sites/background-settings.ts';
import type { Write } from '../../data/store/contract.ts';
import type { JobsContext } from '../context.ts';
import { announcingCompletion, announcingFailure } from '../events/run-events.ts';
import { newRun } from '../runs/new-runs.ts';
import { woken, type Run } from '../runs/run-record.ts';

const FAILURE_EVENT = 'run.failed';

export function wakingParent({ tables }: JobsContext, { parent }: Run): Write[] {
  const now = Date.now();
  return parent === null
    ? []
    : [tables.runs.updating({ filter: equals('_id', parent), limit: 1 }, (run) => woken(run, now))];
}

/** The writes that commit with a run's completion. */
export function reportingCompletion(context: JobsContext, run: Run): Promise<Write[]> {
  return announcingCompletion(context, run);
}

/** The writes that queue the event and the mail about a run that has failed permanently. */
export async function reportingFailure(
  context: JobsContext,
  run: Run,
  error: { message: string },
): Promise<Write[]> {
  const { _id: id, kind, name } = run;
  // A failed report is not itself reported, which would loop.
  if (kind === 'mail' || (kind !== 'workflow' && run.input.includes(`"type":"${FAILURE_EVENT}"`))) return [];

  const writes = await announcingFailure(context, run, error.message);
  const site = await context.config();
  const { notifyFailures: to = [] } = site.settings as BackgroundSettings;
  if (to.length === 0) return writes;
  const input = {
    to,
    subject: `${site.name}: the ${kind} "${name}" failed`,
    text: `${error.message}\n\nThe run is ${id}.\n`,
  };
  return [
    ...writes,
    context.tables.runs.inserting(newRun(context.nextId(), { kind: 'mail', name: 'mail', input })),
  ];
}
