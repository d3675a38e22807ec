import { equals } from '../data/query/tree.ts';
import type { BackgroundSettings } from '../data/sites/background-settings.ts';
import type { Write } from '../data/store/contract.ts';
import type { JobsContext } from './context.ts';
import { newRun } from './runs/new-runs.ts';
import type { Run } from './runs/run-record.ts';
import { afterFailure, afterSuccess, type Health } from './schedules/incident.ts';
import type { Schedule } from './tables.ts';

/**
 * The writes that mail a permanent failure to `notifyFailures`. Of a schedule's failures in a row, only the first is
 * mailed. They must commit with the run's end, so that a mail is sent once, whichever node crashes.
 */
export async function mailingFailure(context: JobsContext, run: Run, message: string): Promise<Write[]> {
  const schedule = await scheduleOf(context, run);
  const subject = `the ${run.kind} "${run.name}" failed`;
  const text = `${message}\n\nThe run is ${run._id}.\n`;
  if (!schedule) return mailing(context, subject, text);

  const incident = afterFailure(schedule, Date.now());
  if (incident.isReported) return [saving(context, schedule, { incident })];
  const notice = incident.isFlapping
    ? 'It had recovered less than a day before, so the next mail comes when it has run for a day without a failure.'
    : 'The next mail comes when it recovers.';
  const mail = await mailing(
    context,
    subject,
    `${text}\nNo more mails will follow about failures of this schedule, ${describe(schedule)}. ${notice}\n`,
  );
  return [saving(context, schedule, { incident: { ...incident, isReported: mail.length > 0 } }), ...mail];
}

/** The writes that record a completed run of a failing schedule, and mail its recovery. */
export async function mailingRecovery(context: JobsContext, run: Run): Promise<Write[]> {
  const schedule = await scheduleOf(context, run);
  if (!schedule?.incident) return [];
  const now = Date.now();
  const incident = afterSuccess(schedule.incident, now);
  if (incident) return [saving(context, schedule, { incident })];

  const { since, failedRuns, succeedingSince, isReported } = schedule.incident;
  const recovering = saving(context, schedule, { incident: null, recoveredAt: now });
  if (!isReported) return [recovering];
  const text =
    `The schedule ${describe(schedule)} works again. It was failing for ${spanOf((succeedingSince ?? now) - since)}, ` +
    `from ${new Date(since).toISOString()}, and ${counted(failedRuns, 'run')} failed.\n\n` +
    `The run that succeeded is ${run._id}.\n`;
  return [recovering, ...(await mailing(context, `the ${run.kind} "${run.name}" has recovered`, text))];
}

/** Only a schedule's latest run counts for it. The next one starts after that has ended, so no two ends can race. */
async function scheduleOf({ tables }: JobsContext, run: Run): Promise<Schedule | undefined> {
  const schedule = run.schedule === undefined ? undefined : await tables.schedules.get(run.schedule);
  return schedule?.lastRun === run._id ? schedule : undefined;
}

function saving({ tables }: JobsContext, { _id }: Schedule, health: Health): Write {
  return tables.schedules.updating({ filter: equals('_id', _id), limit: 1 }, (current) => ({
    ...current,
    ...health,
  }));
}

async function mailing(
  { tables, nextId, config }: JobsContext,
  subject: string,
  text: string,
): Promise<Write[]> {
  const site = await config();
  const { notifyFailures: to = [] } = site.settings as BackgroundSettings;
  if (to.length === 0) return [];
  const input = { to, subject: `${site.name}: ${subject}`, text };
  return [tables.runs.inserting(newRun(nextId(), { kind: 'mail', name: 'mail', input }))];
}

const describe = ({ expression, timezone }: Schedule): string => `"${expression}" (${timezone})`;

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

const UNITS_MS = { day: 86_400_000, hour: 3_600_000, minute: 60_000 };

/** Rounds to the largest unit of which there are at least two. */
function spanOf(ms: number): string {
  const [unit, unitMs] = Object.entries(UNITS_MS).find(([, size]) => ms >= 2 * size) ?? ['second', 1000];
  return counted(Math.max(1, Math.round(ms / unitMs)), unit);
}
