import type { Histogram } from '../../data/histogram.ts';

export interface HistogramSeries {
  labels: Record<string, string>;
  histogram: Histogram;
}

/** Writes a histogram in Prometheus's text format. The library's own takes single observations rather than counts. */
export function histogramText(name: string, help: string, series: readonly HistogramSeries[]): string {
  const lines = [`# HELP ${name} ${help}`, `# TYPE ${name} histogram`];
  for (const { labels, histogram } of series) {
    let count = 0;
    for (const [bucket, bound] of histogram.bounds.entries()) {
      count += histogram.counts[bucket] ?? 0;
      const le = bound === Infinity ? '+Inf' : String(bound / 1000);
      lines.push(`${name}_bucket${labelsText({ ...labels, le })} ${count}`);
    }
    lines.push(
      `${name}_sum${labelsText(labels)} ${histogram.totalMs / 1000}`,
      `${name}_count${labelsText(labels)} ${count}`,
    );
  }
  return `${lines.join('\n')}\n`;
}

function labelsText(labels: Record<string, string>): string {
  const pairs = Object.entries(labels).map(
    ([name, value]) => `${name}="${value.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`,
  );
  return pairs.length === 0 ? '' : `{${pairs.join()}}`;
}
