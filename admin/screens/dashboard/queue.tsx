import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Input, Output } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { LinkButton } from '../../ui/button.tsx';
import { counted, formatCount } from '../../ui/format.ts';
import { Card } from '../../ui/layout.tsx';
import { ErrorNotice, Notice } from '../../ui/notice.tsx';
import { formatSpan } from '../runs/status.tsx';

type Range = Input<'GET /queue'>['range'];

/** The depth and age of the site's queue, and the duration and failures of its runs. */
export function Queue({ range }: { range: Range }): ReactNode {
  const { data, error } = useApi(
    'GET /queue',
    { range },
    { keepsPreviousData: true, refetchInterval: 10_000 },
  );
  return (
    <Card title="Background work" actions={<LinkButton href="/runs">Open the runs</LinkButton>}>
      <ErrorNotice error={error} />
      {data && data.failingSchedules > 0 && (
        <Notice tone="warn" action={<LinkButton href="/schedules">Open the schedules</LinkButton>}>
          {counted(data.failingSchedules, 'schedule is', 'schedules are')} failing.
        </Notice>
      )}
      {data && (
        <ul className="queue-figures figures">
          {figuresOf(data, range).map(({ label, value, note, href }) => (
            <li key={label}>
              <Link href={href}>
                <span className="eyebrow">{label}</span> <strong>{value}</strong>
              </Link>
              <p className="note">{note}</p>
            </li>
          ))}
        </ul>
      )}
    </Card>
  );
}

function figuresOf(
  { runs: { due, ...others }, oldest, duration, failed }: Output<'GET /queue'>,
  range: Range,
): Record<'label' | 'value' | 'note' | 'href', string>[] {
  const states = Object.entries(others).filter(([, count]) => count > 0);
  return [
    {
      label: 'Waiting to run',
      value: formatCount(due),
      note: states.map(([state, count]) => `${formatCount(count)} ${state}`).join(', ') || 'No other runs',
      href: '/runs?status=pending',
    },
    {
      label: 'Longest wait',
      value: formatSpan(oldest?.ageMs),
      note: oldest ? 'Of a run that is due' : 'No run is overdue',
      href: oldest ? `/runs/${oldest.id}` : '/runs?status=pending',
    },
    {
      label: 'Median duration',
      value: formatSpan(duration?.medianMs),
      note: duration ? `95th percentile ${formatSpan(duration.p95Ms)}` : `No run ended in the last ${range}`,
      href: '/runs?status=completed',
    },
    {
      label: 'Failed',
      value: formatCount(failed),
      note: `In the last ${range}`,
      href: '/runs?status=failed',
    },
  ];
}
