import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { LogLine } from '../../../server/site-log/line.ts';
import { href } from '../../state/use-parameters.ts';
import { formatClock, formatDate, formatDay, formatMs } from '../../ui/format.ts';
import { Badge, StatusBadge } from '../../ui/notice.tsx';

const TONES = { info: 'neutral', warn: 'warn', error: 'danger' } as const;

export function LogLines({ lines }: { lines: LogLine[] }): ReactNode {
  const days = lines.map(({ time }) => formatDay(time));
  return (
    <ol className="log" aria-label="Log lines">
      {lines.map((line, index) => {
        const { _id, time, level, text, status, ms, address, request, run } = line;
        const id = request ?? run;
        return (
          <li key={_id} data-day={days[index] === days[index - 1] ? undefined : days[index]}>
            <time className="muted" title={formatDate(time)}>
              {formatClock(time)}
            </time>
            <span>
              {status === undefined ? (
                <Badge tone={TONES[level]}>{level}</Badge>
              ) : (
                <StatusBadge status={status} />
              )}
            </span>
            <pre title={address}>{text}</pre>
            <span className="muted">{ms !== undefined && formatMs(ms)}</span>
            {id && (
              <Link href={href('/log', { search: id })} title="Show related lines">
                {id}
              </Link>
            )}
          </li>
        );
      })}
    </ol>
  );
}
