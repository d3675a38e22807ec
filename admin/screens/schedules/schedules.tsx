import { CalendarClock, Play } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import type { RunSummary } from '../../../jobs/runs/view.ts';
import { call, type Output } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { href } from '../../state/use-parameters.ts';
import { Button } from '../../ui/button.tsx';
import { counted, formatDate, formatDuration } from '../../ui/format.ts';
import { Screen } from '../../ui/layout.tsx';
import { Badge } from '../../ui/notice.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { durationMsOf, formatSpan, RunBadge, TONES } from '../runs/status.tsx';

type Schedule = Output<'GET /schedules'>[number];

export function Schedules(): ReactNode {
  return (
    <Screen title="Schedules">
      <Loaded query={useApi('GET /schedules', undefined, { refetchInterval: 3000 })}>
        {(schedules) =>
          schedules.length === 0 ? (
            <Empty icon={CalendarClock} title="No schedules yet">
              A hook creates a schedule with <code>Cloud.cron('tidy', '0 3 * * *', fn)</code>.
            </Empty>
          ) : (
            <Table label="Schedules" headings={['Name', 'When', 'Next', 'Last run', 'Past durations', '']}>
              {schedules.map((schedule) => (
                <ScheduleRow key={schedule.id} schedule={schedule} />
              ))}
            </Table>
          )
        }
      </Loaded>
    </Screen>
  );
}

function ScheduleRow({ schedule }: { schedule: Schedule }): ReactNode {
  const { kind, name, expression, timezone, input, nextAt, msLeft, past, incident } = schedule;
  const [, navigate] = useLocation();
  const start = useAction(async () =>
    navigate(`/runs/${(await call('POST /run', { kind, name, input })).id}`),
  );
  const [last] = past;
  return (
    <tr className="two-lines">
      <td>
        <Link href={href('/runs', { kind, name })}>{name}</Link>
        {incident && nextAt !== null && <Failing incident={incident} />}
      </td>
      <td>
        <code>{expression}</code>
        <p className="note">{timezone}</p>
      </td>
      <td>
        {msLeft === null ? 'Never again' : `In ${formatDuration(msLeft)}`}
        {nextAt !== null && <p className="note">{formatDate(nextAt)}</p>}
      </td>
      <td>
        {last ? <RunBadge status={last.status} /> : <span className="muted">None yet</span>}
        {last && <p className="note">{formatDate(last.createdAt)}</p>}
      </td>
      <td>
        <Durations runs={past.filter((run) => durationMsOf(run) !== undefined).toReversed()} />
      </td>
      <td className="actions">
        <Button icon={Play} aria-label={`Run now: ${name}`} isBusy={start.isBusy} onClick={() => start.run()}>
          Run now
        </Button>
      </td>
    </tr>
  );
}

function Failing({ incident }: { incident: NonNullable<Schedule['incident']> }): ReactNode {
  const { since, failedRuns, succeedingSince } = incident;
  return (
    <>
      {' '}
      {succeedingSince === null ? <Badge tone="danger">Failing</Badge> : <Badge tone="warn">Unstable</Badge>}
      <p className="note">{counted(failedRuns, 'run')} failed since</p>
      <p className="note">{formatDate(since)}</p>
    </>
  );
}

/** A bar for each run, the oldest first. */
function Durations({ runs }: { runs: RunSummary[] }): ReactNode {
  if (runs.length === 0) return <span className="muted">–</span>;
  const sorted = runs.map((run) => durationMsOf(run) ?? 0).sort((a, b) => a - b);
  const [median, longest = 0] = [sorted[sorted.length >> 1], sorted.at(-1)];
  return (
    <>
      <span className="durations" aria-hidden>
        {runs.map((run) => (
          <span
            key={run.id}
            className={TONES[run.status]}
            title={`${formatDate(run.createdAt)}: ${formatSpan(durationMsOf(run))}, ${run.status}`}
            style={{ height: `${(100 * (durationMsOf(run) ?? 0)) / (longest || 1)}%` }}
          />
        ))}
      </span>
      <p className="note">
        Median {formatSpan(median)}, longest {formatSpan(longest)}
      </p>
    </>
  );
}
