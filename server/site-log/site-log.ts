import { pino, type Logger } from 'pino';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import type { Store } from '../../data/store/contract.ts';
import { lineOfEntry, lineOfRequest, type AnsweredRequest, type Entry } from './line.ts';
import { createLines, type Lines } from './lines.ts';
import { createPrinter } from './printer.ts';
import { createRedactor } from './redact.ts';
import { createSaver } from './saver.ts';
import { createTraffic, type Traffic } from './traffic.ts';

/** One site's log. Each line is redacted, and then goes to the server's log and to the store. */
export interface SiteLog {
  /** For errors and hook output. A line names its request in `request`, and its run in `run`. */
  readonly logger: Logger;
  /** This runs for every request, so it only queues the entry. The rest is done in batches. */
  record(answered: AnsweredRequest): void;
  /** Stores what is still in memory, so that `lines` and `traffic` have it. */
  flush(): Promise<void>;
  readonly lines: Pick<Lines, 'find' | 'subscribe'>;
  readonly traffic: Pick<Traffic, 'report'>;
  /** Returns a function that redacts the site's secrets, and any API key, from a text. */
  redactor(): Promise<(text: string) => string>;
  close(): Promise<void>;
}

interface Options {
  store: Store;
  registry: SiteRegistry;
  site: SiteConfig;
  serverLog: Logger;
  operatorKey?: string | undefined;
}

const BATCH_MS = 50;
const BATCH_REQUESTS = 256;

export function createSiteLog({ store, registry, site, serverLog, operatorKey = '' }: Options): SiteLog {
  const lines = createLines(store, site.id);
  const traffic = createTraffic(store, site.id);
  const saver = createSaver(store, lines, traffic, serverLog);
  const printer = createPrinter(serverLog, site.name);
  const secrets = createRedactor();
  let learnedFrom: SiteConfig | undefined;
  let batch: { time: number; event: AnsweredRequest | string }[] = [];
  let timer: NodeJS.Timeout | undefined;
  let draining = Promise.resolve();
  let isClosed = false;
  secrets.learn([operatorKey]);

  async function redactor(): Promise<(text: string) => string> {
    try {
      const config = (await registry.current()).byId.get(site.id) ?? site;
      if (config !== learnedFrom) secrets.learn(Object.values(registry.envOf((learnedFrom = config))));
    } catch {
      // Secrets that cannot be decrypted have not reached a hook either, and this line may be the one that says why.
    }
    return secrets.redact;
  }

  function passOn(events: typeof batch, redact: (text: string) => string): void {
    const paths = new Map<string, string>();
    for (const { time, event } of events) {
      if (typeof event === 'string') {
        const entry = JSON.parse(event, (key, value: unknown) =>
          typeof value === 'string' && key !== 'request' && key !== 'run' ? redact(value) : value,
        ) as Entry;
        printer.entry(entry);
        lines.add('output', () => lineOfEntry(entry));
        continue;
      }
      const known = paths.get(event.path);
      const path = known ?? redact(event.path);
      if (known === undefined) paths.set(event.path, path);
      printer.request(event, path, time);
      traffic.count(event);
      lines.add(event.status >= 500 ? 'output' : 'requests', () => lineOfRequest(event, path, time));
    }
    if (events.length > 0 && !isClosed) saver.soon();
  }

  function drain(): Promise<void> {
    const events = batch;
    batch = [];
    clearTimeout(timer);
    timer = undefined;
    draining = draining
      .then(async () => passOn(events, await redactor()))
      .catch((error: unknown) => serverLog.error({ err: error }, "A site's log could not be written"));
    return draining;
  }

  const flush = (): Promise<void> => drain().then(() => saver.now());
  const write = (json: string): void => {
    batch.push({ time: Date.now(), event: json });
    void drain();
  };

  return {
    logger: pino({ level: 'debug', base: undefined }, { write }),
    record(answered) {
      if (batch.push({ time: Date.now(), event: answered }) >= BATCH_REQUESTS) void drain();
      else timer ??= setTimeout(() => void drain(), BATCH_MS);
    },
    flush,
    lines,
    traffic,
    redactor,
    close() {
      isClosed = true;
      return flush();
    },
  };
}
