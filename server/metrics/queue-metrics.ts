import { Counter, Gauge, Registry } from 'prom-client';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import type { SiteDirectory } from '../sites/directory.ts';
import { histogramText, type HistogramSeries } from './histogram-text.ts';

interface Definition {
  name: string;
  help: string;
  labelNames: string[];
  registers: Registry[];
}

/**
 * Writes the metrics of background work. The gauges come from the store, and are the same on every node. The counters
 * and the histogram are this node's own. No label holds a run's name, since a site's code may make up any number.
 */
export async function queueMetrics(registry: SiteRegistry, sites: SiteDirectory): Promise<string> {
  const register = new Registry();
  const metric = (name: string, help: string, ...labels: string[]): Definition => ({
    name,
    help,
    labelNames: ['site', ...labels],
    registers: [register],
  });
  const depth = new Gauge(metric('pagehook_queue_runs', 'Runs that have not ended, on all nodes.', 'state'));
  const age = new Gauge(
    metric('pagehook_queue_oldest_due_age_seconds', 'How long the oldest due run has waited, or 0.'),
  );
  const failing = new Gauge(metric('pagehook_schedules_failing', 'Schedules whose last run failed.'));
  const finished = new Counter(
    metric('pagehook_runs_finished_total', 'Runs that this node completed or failed.', 'kind', 'outcome'),
  );
  const retries = new Counter(
    metric('pagehook_run_retries_total', 'Attempts that failed on this node, to be tried again.', 'kind'),
  );
  const durations: HistogramSeries[] = [];

  for (const config of (await registry.current()).byId.values()) {
    const site = config.name;
    const { jobs } = sites.siteOf(config);
    // While the store is unavailable, the gauges are absent and the rest of the scrape still works.
    const queue = await jobs.queueDepth().catch(() => undefined);
    const handlers = await jobs.jobHandlers().catch(() => []);
    if (queue) {
      for (const [state, count] of Object.entries(queue.runs)) depth.set({ site, state }, count);
      age.set({ site }, queue.oldest ? Math.max(0, Date.now() - queue.oldest.since) / 1000 : 0);
      failing.set({ site }, queue.failingSchedules);
    }
    // A counter must be there at 0, or `increase()` would miss the first failure.
    for (const kind of new Set([...handlers.map(({ kind }) => kind), ...jobs.tally.byKind.keys()])) {
      const tally = jobs.tally.of(kind);
      for (const outcome of ['completed', 'failed'] as const)
        finished.inc({ site, kind, outcome }, tally[outcome]);
      retries.inc({ site, kind }, tally.retries);
      if (tally.completed + tally.failed > 0)
        durations.push({ labels: { site, kind }, histogram: tally.durations });
    }
  }

  const help = 'From the start of a run to its end, with its sleeps and retries.';
  return `${await register.metrics()}\n${histogramText('pagehook_run_duration_seconds', help, durations)}`;
}
