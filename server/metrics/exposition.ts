import { collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import type { Store } from '../../data/store/contract.ts';
import type { Backups } from '../backup/backups.ts';
import type { Certificates } from '../tls/certificates.ts';
import { DURATION_BUCKETS, type RequestTally } from './request-tally.ts';

export interface MetricSources {
  tally: RequestTally;
  store: Store;
  registry: SiteRegistry;
  certificates: Certificates;
  backups: Backups;
}

/** Gives the function that writes this node's metrics in Prometheus's text format. */
export function createExposition({
  tally,
  store,
  registry,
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

  return async () => `${await register.metrics()}\n${durationHistogram(tally)}`;
}

const secondsOf = (time: string): number => Date.parse(time) / 1000;

/** The histogram is written by hand, because the library's takes single observations rather than counts. */
function durationHistogram({ durations, totalMs }: RequestTally): string {
  const name = 'pagehook_http_request_duration_seconds';
  const lines = [
    `# HELP ${name} From the headers of a request to the end of its answer.`,
    `# TYPE ${name} histogram`,
  ];
  let count = 0;
  for (const [bucket, bound] of DURATION_BUCKETS.entries()) {
    count += durations[bucket] ?? 0;
    lines.push(`${name}_bucket{le="${bound === Infinity ? '+Inf' : bound / 1000}"} ${count}`);
  }
  return [...lines, `${name}_sum ${totalMs / 1000}`, `${name}_count ${count}`, ''].join('\n');
}
