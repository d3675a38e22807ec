import { EventEmitter, on } from 'node:events';
import type { LogLine } from '../site-log/line.ts';
import type { LineSearch } from '../site-log/lines.ts';
import type { AdminCall } from './route.ts';

/** The client then reconnects, and so is authorized again. This is also shorter than a typical proxy's idle timeout. */
const MAX_STREAM_MS = 50_000;
/** Request lines and output lines are announced separately, so they are batched to be sent in order. */
const BATCH_MS = 50;
const MAX_BACKLOG_BYTES = 8 * 1024 * 1024;

/** Streams the latest log lines and then each new one, from every node. Each line of the response is a JSON array. */
export async function followLog({ site, response, stopping }: AdminCall, search: LineSearch): Promise<void> {
  const { lines } = site.siteLog;
  await site.siteLog.flush();
  if (response.destroyed) return;

  const feed = new EventEmitter();
  const arrivals = on(feed, 'stored') as NodeJS.AsyncIterator<[string[]]>;
  const pendingIds: string[] = [];
  const unsubscribe = lines.subscribe((ids) => {
    if (pendingIds.length === 0) setTimeout(() => feed.emit('stored', pendingIds.splice(0)), BATCH_MS);
    pendingIds.push(...ids);
  });
  const end = (): void => void arrivals.return?.();
  const timer = setTimeout(end, stopping.aborted ? 0 : MAX_STREAM_MS);
  stopping.addEventListener('abort', end);
  response.on('close', end);
  const send = (batch: LogLine[]): boolean => response.write(`${JSON.stringify(batch)}\n`);

  try {
    const last = await lines.find(search);
    const sent = new Set(last.map(({ _id }) => _id));
    response.writeHead(200, { 'Content-Type': 'application/x-ndjson', 'X-Accel-Buffering': 'no' });
    send(last);
    for await (const [ids] of arrivals) {
      if (response.writableLength > MAX_BACKLOG_BYTES) return void response.destroy();
      const batch = await lines.find({ ...search, ids: ids.filter((id) => !sent.has(id)), max: ids.length });
      if (batch.length > 0) send(batch);
    }
    response.end();
  } finally {
    clearTimeout(timer);
    stopping.removeEventListener('abort', end);
    unsubscribe();
  }
}
