import type { ServerResponse } from 'node:http';
import type { Runs } from '../../jobs/runs/run-service.ts';
import type { RunSummary } from '../../jobs/runs/view.ts';
import { frameOf, openEventStream } from '../realtime/event-stream.ts';

/** After this time the client must reconnect, so that its API key is checked again. */
const MAX_STREAM_MS = 5 * 60_000;

/** Streams the latest runs that match the filter, the oldest first, and then each change to a run. */
export async function followRuns(
  runs: Runs,
  filter: unknown,
  response: ServerResponse,
  stopping: AbortSignal,
): Promise<void> {
  const early: RunSummary[] = [];
  let send = (changed: RunSummary[]): void => void early.push(...changed);
  const stop = runs.watch(filter, (changed) => send(changed));
  if (response.destroyed) stop();
  else response.on('close', stop);

  const { data } = await runs.list(filter);
  const stream = openEventStream(response, stopping);
  send = (changed) => stream.send(changed.map((run) => frameOf('run', run)).join(''));
  send([...data.reverse(), ...early]);
  const timer = setTimeout(() => stream.close(), MAX_STREAM_MS).unref();
  response.on('close', () => clearTimeout(timer));
}
