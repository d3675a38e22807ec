import { Check, Clock, LoaderCircle, Minus, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { RunView, StepView } from '../../../jobs/runs/view.ts';
import { formatBytes, formatDate, formatJson } from '../../ui/format.ts';
import { formatSpan, TONES } from './status.tsx';
import { WaitActions } from './wait-actions.tsx';

const ICONS = { running: LoaderCircle, waiting: Clock, completed: Check, failed: X, interrupted: Minus };

/** Lists the steps, each with a bar that shows when it ran. */
export function Timeline({ run, now }: { run: RunView; now: number }): ReactNode {
  const endOf = (step: StepView): number => {
    const end = step.finishedAt ?? run.finishedAt;
    return Math.max(end === null ? now : Date.parse(end), Date.parse(step.startedAt));
  };
  const first = run.steps.reduce((time, step) => Math.min(time, Date.parse(step.startedAt)), Infinity);
  const spanMs = run.steps.reduce((ms, step) => Math.max(ms, endOf(step) - first), 1);

  return (
    <ol className="timeline" aria-label="Steps">
      {run.steps.map((step) => {
        const Icon = ICONS[step.status];
        const [start, end] = [Date.parse(step.startedAt), endOf(step)];
        const bar = {
          left: `${(99 * (start - first)) / spanMs}%`,
          width: `${(99 * (end - start)) / spanMs}%`,
        };
        return (
          <li key={step.name} className={TONES[step.status]}>
            <span className="timeline-mark" role="img" aria-label={step.status}>
              <Icon className={step.status === 'running' ? 'spinning' : undefined} />
            </span>
            <strong className="clipped" title={step.name}>
              {step.name}
            </strong>
            <span className="timeline-track">
              <span style={bar} />
            </span>
            <span className="note">{formatSpan(end - start)}</span>
            <StepDetails runId={run.id} step={step} />
          </li>
        );
      })}
    </ol>
  );
}

function StepDetails({ runId, step }: { runId: string; step: StepView }): ReactNode {
  const { status, waitsFor, until, attempts, error, output, outputBytes, child } = step;
  return (
    <div className="timeline-details">
      {status === 'waiting' && until && (
        <p className="note">
          {waitsFor === null ? 'Sleeps' : `Waits for “${waitsFor}”`} until {formatDate(until)}
        </p>
      )}
      {status === 'waiting' && waitsFor !== null && <WaitActions id={runId} type={waitsFor} />}
      {attempts > 1 && <p className="note">Attempt {attempts}</p>}
      {error && <p className="error">{error.message}</p>}
      {child && <Link href={`/runs/${child}`}>Open the child run</Link>}
      {outputBytes !== null && (
        <p className="note">Its output of {formatBytes(outputBytes)} is too large to show.</p>
      )}
      {output !== null && (
        <details>
          <summary className="note">Output</summary>
          <pre>{formatJson(output)}</pre>
        </details>
      )}
    </div>
  );
}
