import { messageOf, SourceError } from '../../data/errors.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import { checkTimetable } from '../../jobs/schedules/timetable.ts';
import type { Manifest } from '../protocol/messages.ts';

/** Refuses code whose schedules could never run, at the line that sets them. */
export function checkSchedules({ schedules, jobs }: Manifest, config: SiteConfig): void {
  for (const { kind, name, expression, once, timezone = config.timezone, file, line } of schedules) {
    try {
      if (!once) checkTimetable(expression, timezone);
    } catch (error) {
      throw new SourceError(file, line, messageOf(error));
    }
    if (!jobs.some((job) => job.kind === kind && job.name === name)) {
      throw new SourceError(file, line, `This schedules the job "${name}", which no code defines.`);
    }
  }
}
