import { collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import type { Store } from '../../data/store/contract.ts';
import type { Backups } from '../backup/backups.ts';
import type { SiteDirectory } from '../sites/directory.ts';
import type { Certificates } from '../tls/certificates.ts';
import { histogramText } from './histogram-text.ts';
import { queueMetrics } from './queue-metrics.ts';
import type { RequestTally } from './request-tally.ts';

export interface MetricSources {
  tally: RequestTally;
  store: Store;
  registry: SiteRegistry;
  sites: SiteDirectory;
  certificates: Certificates;
  backups: Backups;
}

/** Gives the function that writes this node's metrics in Prometheus's text format. */
export function createExposition({
  tally,
  store,
  registry,
  sites,
  certificates,
  backups,
}: MetricSources): () => Promise<string> {
  const register = new Registry();
  const registers = [register];
  collectDefaultMetrics({ register });
  // Gauges named like counters, which Prometheus's own checker refuses.
  for (const kind of ['handles', 'requests', 'resources'])
    register.removeSingleMetric(`nodejs_active_${kind}_total`);

  new Counter({
    name: 'pagehook_http_requests_total',
    help: 'Requests answered.',
    labelNames: ['site', 'status'],
    registers,
    collect() {
      this.reset();
      for (const [site, byStatus] of tally.counts)
        for (const [status, count] of byStatus) this.inc({ site, status }, count);
    },
  });
  new Gauge({
    name: 'pagehook_certificate_expiry_timestamp_seconds',
    help: "When a domain's certificate expires.",
    labelNames: ['domain'],
    registers,
    async collect() {
      const states = await certificates.list();
      this.reset();
      for (const { domain, expiresAt } of states) if (expiresAt) this.set({ domain }, secondsOf(expiresAt));
    },
  });

  function gauge(name: string, help: string, read: () => number | Promise<number>): void {
    const metric: Gauge = new Gauge({ name, help, registers, collect: async () => metric.set(await read()) });
  }
  gauge(
    'pagehook_http_requests_in_flight',
    'Requests being answered, open streams included.',
    () => tally.inFlight,
  );
  gauge('pagehook_sites', 'Sites in the store.', async () => (await registry.current()).byId.size);
  gauge('pagehook_change_feed_current', '0 while this node lags, and uses no cache.', () =>
    Number(store.isCurrent()),
  );
  gauge(
    'pagehook_last_backup_timestamp_seconds',
    "When the newest in this node's folder was made, or 0.",
    async () => {
      const [newest] = await backups.list();
      return newest ? secondsOf(newest.created) : 0;
    },
  );

  return async () =>
    [
      await register.metrics(),
      histogramText(
        'pagehook_http_request_duration_seconds',
        'From the headers of a request to the end of its answer.',
        [{ labels: {}, histogram: tally.durations }],
      ),
      await queueMetrics(registry, sites),
    ].join('\n');
}

const secondsOf = (time: string): number => Date.parse(time) / 1000;
