import { allOf, equals, noneOf, where } from '../../data/query/tree.ts';
import { isHeldBack } from '../../data/sites/staging.ts';
import { DuplicateId, type Write } from '../../data/store/contract.ts';
import type { JobsContext } from '../context.ts';
import { digestOf, newRun, usingKey } from '../runs/new-runs.ts';
import { hasEnded, payloadOf, queueOf, settled } from '../runs/run-record.ts';
import { requireHandler } from '../runs/run-service.ts';
import type { Schedule } from '../tables.ts';
import type { Incident } from './incident.ts';
import { checkTimetable, timetableOf } from './timetable.ts';

export interface NewSchedule {
  kind?: Schedule['kind'];
  name: string;
  expression: string;
  timezone?: string | undefined;
  input?: unknown;
  /** Runs once instead of following the expression: at this time, or this long after the schedule is stored. */
  once?: { at?: number | undefined; inMs?: number | undefined };
}

export interface Schedules {
  list(): Promise<Schedule[]>;
  /** Adding the same one again changes nothing. */
  add(schedule: NewSchedule): Promise<void>;
  /** Ends a job's schedules, and cancels its delayed runs. Returns the total number of both. */
  remove(name: string): Promise<number>;
  /**
   * Syncs the stored schedules with those in the code, starts a run for each that is due, and returns the next due
   * time.
   */
  tick(fromCode: readonly NewSchedule[]): Promise<number | undefined>;
}

export function createSchedules(context: JobsContext): Schedules {
  const { store, tables, config, nextId, log } = context;
  const { schedules, runs } = tables;

  async function documentOf(given: NewSchedule, isFromCode: boolean): Promise<Schedule> {
    const { kind = 'job', name, expression, once, timezone = (await config()).timezone } = given;
    const input = payloadOf(given.input, "A schedule's input");
    const _id = digestOf(kind, name, expression, timezone, input, once);
    const nextAt = once ? (once.at ?? Date.now() + (once.inMs ?? 0)) : null;
    return {
      _id,
      kind,
      name,
      expression,
      timezone,
      input,
      isFromCode,
      isOnce: !!once,
      nextAt,
      lastRun: null,
    };
  }

  function adding(schedule: Schedule): Write {
    const nextAt = nextSlotOf(schedule);
    return schedules.upserting(schedule._id, (known = schedule) => ({
      ...known,
      nextAt: known.nextAt ?? nextAt,
    }));
  }

  /** The next slot counts from now, so slots that were missed collapse into this one run. */
  async function fire(schedule: Schedule, slot: number): Promise<void> {
    const { _id, kind, name, lastRun } = schedule;
    const last = lastRun === null ? undefined : await runs.get(lastRun);
    const isHeld = isHeldBack(await config(), 'schedules', slot);
    const run =
      isHeld || (last && !hasEnded(last))
        ? undefined
        : newRun(nextId(), { kind, name, input: JSON.parse(schedule.input) });
    if (run && !schedule.isOnce) run.schedule = _id;
    const nextAt = nextSlotOf(schedule);
    const advancing = (changes: Partial<Schedule>): Write =>
      schedules.updating({ filter: allOf(equals('_id', _id), equals('nextAt', slot)) }, (current) => ({
        ...current,
        nextAt,
        ...changes,
      }));
    const starting = run ? [runs.inserting(run), advancing({ lastRun: run._id })] : [advancing({})];
    try {
      // Several nodes may reach this slot. The one that inserts its idempotency key starts the run.
      await store.write([
        usingKey(context, digestOf(_id, schedule.isOnce || slot), run?._id ?? null),
        ...starting,
      ]);
      if (!run && !isHeld)
        log.warn({ run: lastRun }, `The ${kind} "${name}" skips a slot, since its last run has not ended.`);
    } catch (error) {
      if (!(error instanceof DuplicateId)) throw error;
      await store.write([advancing({})]);
    }
  }

  return {
    list: () => schedules.list(),
    async add(schedule) {
      await requireHandler(context, 'job', schedule.name);
      const document = await documentOf(schedule, false);
      checkTimetable(document.expression, document.timezone);
      await store.write([adding(document)]);
    },

    async remove(name) {
      const now = Date.now();
      const delayed = allOf(
        equals('queue', queueOf({ kind: 'job', name })),
        where('dueAt', { op: 'gt', value: now }),
        equals('startedAt', null),
      );
      const results = await store.write([
        schedules.deleting(allOf(equals('name', name), equals('isFromCode', false))),
        schedules.updating(
          { filter: allOf(equals('name', name), noneOf(equals('nextAt', null))) },
          (schedule) => ({ ...schedule, nextAt: null }),
        ),
        runs.updating({ filter: delayed }, (run) => settled(run, { status: 'canceled', finishedAt: now })),
      ]);
      return results.reduce((count, { ids }) => count + ids.length, 0);
    },

    async tick(fromCode) {
      const stored = await schedules.list();
      const wanted = await Promise.all(fromCode.map((schedule) => documentOf(schedule, true)));
      const isAmong = (list: Schedule[], { _id }: Schedule): boolean =>
        list.some((other) => other._id === _id);
      const removed = stored.filter((schedule) => schedule.isFromCode && !isAmong(wanted, schedule));
      const changes = [
        ...wanted
          .filter((schedule) => !isAmong(stored, schedule))
          .map((schedule) => adding({ ...schedule, incident: inheritedIncident(schedule, removed) })),
        ...removed.map(({ _id }) => schedules.deleting(_id)),
      ];
      // These writes come back through the change feed, which causes another tick.
      if (changes.length > 0) return store.write(changes).then(() => undefined);

      const times = stored.flatMap(({ nextAt }) => nextAt ?? []);
      for (const schedule of stored) {
        if (schedule.nextAt !== null && schedule.nextAt <= Date.now()) await fire(schedule, schedule.nextAt);
      }
      return times.length === 0 ? undefined : times.reduce((a, b) => Math.min(a, b));
    },
  };
}

/** A failing schedule whose times are edited gets a new id, but is still owed its recovery mail. */
function inheritedIncident({ kind, name, input, isOnce }: Schedule, removed: Schedule[]): Incident | null {
  if (isOnce) return null;
  return (
    removed.find((old) => old.kind === kind && old.name === name && old.input === input)?.incident ?? null
  );
}

function nextSlotOf({ expression, timezone, isOnce }: Schedule): number | null {
  return isOnce ? null : timetableOf(expression, timezone)(Date.now());
}
