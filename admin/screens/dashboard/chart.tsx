import { useState, type KeyboardEvent, type ReactNode } from 'react';
import type { Figures } from '../../../server/site-log/tally.ts';
import type { TrafficReport } from '../../../server/site-log/traffic.ts';
import { formatDate } from '../../ui/format.ts';

interface Props {
  title: string;
  report: TrafficReport;
  /** The series, from the bottom of the chart to the top. */
  series: { key: keyof Figures; tone: string; label: string }[];
  /** Stacks the series. Otherwise each series is drawn behind the previous one. */
  isStacked?: boolean;
  format: (value: number) => string;
}

/**
 * A time-series bar chart. Selecting a bar with the pointer or the arrow keys shows its values in place of the totals.
 */
export function Chart({ title, report: { total, steps }, series, isStacked, format }: Props): ReactNode {
  const [pointed, setPointed] = useState<number>();
  const step = pointed === undefined ? undefined : steps[pointed];
  const barHeightsOf = (figures: Figures): number[] =>
    series.map((_, last) =>
      series.slice(isStacked ? 0 : last, last + 1).reduce((sum, { key }) => sum + (figures[key] ?? 0), 0),
    );
  const ceiling = roundedUp(Math.max(...steps.flatMap(barHeightsOf)));

  function move({ key }: KeyboardEvent): void {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (by) setPointed(Math.max(0, Math.min(steps.length - 1, (pointed ?? steps.length) + by)));
  }

  return (
    <section className="card chart">
      <div className="row">
        <h2 className="grow">{title}</h2>
        <span className="note">{step && formatDate(step.time)}</span>
      </div>
      <div className="figures">
        {series.map(({ key, tone, label }) => {
          const value = (step ?? total)[key];
          return (
            <p key={key}>
              <strong>{value === null ? '–' : format(value)}</strong>{' '}
              <span className={`legend note ${tone}`}>{label}</span>
            </p>
          );
        })}
      </div>
      <div
        className="plot"
        data-ceiling={format(ceiling)}
        role="img"
        aria-label={`${title} over time`}
        tabIndex={0}
        onKeyDown={move}
        onBlur={() => setPointed(undefined)}
        onPointerLeave={() => setPointed(undefined)}
      >
        {steps.map((figures, index) => (
          <div key={figures.time} data-pointed={index === pointed} onPointerEnter={() => setPointed(index)}>
            {barHeightsOf(figures)
              .map(
                (top, layer) =>
                  top > 0 && (
                    <i
                      key={layer}
                      className={series[layer]?.tone}
                      style={{ height: `${(100 * top) / ceiling}%` }}
                    />
                  ),
              )
              .reverse()}
          </div>
        ))}
      </div>
      <p className="row note">
        <span className="grow">{formatDate(steps[0]?.time ?? 0)}</span>Now
      </p>
    </section>
  );
}

/** Rounds up to 1, 2 or 5 times a power of ten. */
function roundedUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, value)));
  return power * ([1, 2, 5].find((factor) => factor * power >= value) ?? 10);
}
