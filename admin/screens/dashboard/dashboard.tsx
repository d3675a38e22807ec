import type { ReactNode } from 'react';
import type { TrafficReport } from '../../../server/site-log/traffic.ts';
import { useApi } from '../../api/hooks.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { LinkButton } from '../../ui/button.tsx';
import { formatCount, formatMs } from '../../ui/format.ts';
import { Card, Screen, Segments, Sheet } from '../../ui/layout.tsx';
import { Loaded } from '../../ui/states.tsx';
import { LogLines } from '../log/log-lines.tsx';
import { Chart } from './chart.tsx';
import { Queue } from './queue.tsx';
import { Shortcuts } from './shortcuts.tsx';

const RANGES = [
  ['hour', 'Hour'],
  ['day', 'Day'],
  ['week', 'Week'],
] as const;
const REFRESH = { keepsPreviousData: true, refetchInterval: 5000 };

export function Dashboard(): ReactNode {
  const parameters = useParameters();
  const range = RANGES.find(([each]) => each === parameters.get('range'))?.[0] ?? 'hour';
  const traffic = useApi('GET /traffic', { range }, REFRESH);
  const errors = useApi('GET /log', { only: 'errors', max: 6 }, { refetchInterval: 15_000 });

  return (
    <Screen
      title="Dashboard"
      actions={
        <Segments
          label="Time range"
          tabs={RANGES}
          value={range}
          onChange={(chosen) => parameters.set({ range: chosen })}
        />
      }
    >
      <Loaded query={traffic}>
        {(report) => (
          <Sheet isWide>
            <Shortcuts />
            <Charts report={report} />
            <Queue range={range} />
            <Card
              title="Latest errors"
              actions={<LinkButton href="/log?only=errors">Open the log</LinkButton>}
              about={errors.data?.length === 0 && 'None in the last seven days.'}
            >
              {errors.data && errors.data.length > 0 && <LogLines lines={errors.data.toReversed()} />}
            </Card>
          </Sheet>
        )}
      </Loaded>
    </Screen>
  );
}

function Charts({ report }: { report: TrafficReport }): ReactNode {
  return (
    <div className="charts">
      <Chart
        title="Requests"
        report={report}
        format={formatCount}
        series={[{ key: 'requests', tone: 'accent', label: 'in total' }]}
      />
      <Chart
        title="Errors"
        report={report}
        format={formatCount}
        isStacked
        series={[
          { key: 'failed', tone: 'danger', label: 'failed (5xx)' },
          { key: 'refused', tone: 'warn', label: 'refused (4xx)' },
        ]}
      />
      <Chart
        title="Latency"
        report={report}
        format={formatMs}
        series={[
          { key: 'medianMs', tone: 'accent', label: 'median' },
          { key: 'p95Ms', tone: 'faint', label: '95th percentile' },
        ]}
      />
      <Chart
        title="Page cache"
        report={report}
        format={(percent) => `${percent}%`}
        series={[{ key: 'hitRate', tone: 'accent', label: 'hit rate' }]}
      />
    </div>
  );
}
