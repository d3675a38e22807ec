import { LRUCache } from 'lru-cache';
import type { RunList } from '../../jobs/runs/listing.ts';
import type { RunSummary, RunView } from '../../jobs/runs/view.ts';
import { followLines } from './follow.ts';
import { askServer, callServer, type RemoteFlags } from './remote.ts';

export interface RunsFlags extends RemoteFlags {
  follow?: boolean;
  status?: string;
  kind?: string;
  of?: string;
  metadata?: Record<string, string>;
  workflowVersion?: string;
  max: number;
  json?: boolean;
  compensate?: boolean | undefined;
}

const pathOf = (id: string, action = ''): string =>
  `/cloud/runs/${encodeURIComponent(id)}${action && `/${action}`}`;

/** The parameters that both a list and a new run take. */
const labelsOf = ({ metadata, workflowVersion }: RunsFlags): Record<string, string | undefined> => ({
  metadata: metadata && JSON.stringify(metadata),
  version: workflowVersion,
});

export async function listRuns(flags: RunsFlags): Promise<void> {
  const parameters = {
    status: flags.status,
    kind: flags.kind,
    name: flags.of,
    max: String(flags.max),
    ...labelsOf(flags),
  };
  if (flags.follow) return follow(flags, parameters);
  const { data } = await askServer<RunList>(flags, '/cloud/runs', { parameters });
  if (data.length === 0) console.error('There are no runs.');
  for (const run of data.reverse()) print(run, flags);
}

function follow(flags: RunsFlags, parameters: Record<string, string | undefined>): Promise<never> {
  // A run is also sent when nothing that shows has changed, and again after each reconnection.
  const shown = new LRUCache<string, string>({ max: 10_000 });
  return followLines(
    () => callServer(flags, '/cloud/runs/live', { parameters }),
    (line) => {
      if (!line.startsWith('data: {')) return;
      const run = JSON.parse(line.slice('data: '.length)) as RunSummary;
      if (shown.get(run.id) !== lineOf(run)) print(run, flags);
      shown.set(run.id, lineOf(run));
    },
  );
}

export async function showRun(id: string, flags: RunsFlags): Promise<void> {
  const run = await askServer<RunView>(flags, pathOf(id));
  print(run, flags);
  if (flags.json) return;
  for (const { name, status, attempts, error } of run.steps) {
    const tries = attempts > 1 && `(${attempts} attempts)`;
    console.log(`  ${columns(status.padEnd(11), name, tries, error?.message)}`);
  }
  if (Object.keys(run.metadata).length > 0) console.log(columns('metadata:', JSON.stringify(run.metadata)));
  console.log(columns('input: ', JSON.stringify(run.input)));
  if (run.status === 'completed') console.log(columns('output:', JSON.stringify(run.output)));
}

export async function startWorkflow(
  name: string,
  input: string | undefined,
  flags: RunsFlags & { id: string | undefined },
): Promise<void> {
  const request = {
    method: 'POST',
    parameters: { id: flags.id, ...labelsOf(flags) },
    json: jsonOf(input, 'The input'),
  };
  const started = await askServer<RunSummary>(flags, `/cloud/workflows/${encodeURIComponent(name)}`, request);
  console.log(flags.json ? JSON.stringify(started) : started.id);
}

export async function sendEvent(
  id: string,
  type: string,
  payload: string | undefined,
  flags: RunsFlags,
): Promise<void> {
  const json = { type, payload: jsonOf(payload, 'The payload') };
  print(await askServer(flags, pathOf(id, 'events'), { method: 'POST', json }), flags);
}

export async function controlRun(id: string, action: string, flags: RunsFlags): Promise<void> {
  const parameters = { compensate: flags.compensate ? 'true' : undefined };
  print(await askServer(flags, pathOf(id, action), { method: 'POST', parameters }), flags);
}

export async function deleteRun(id: string, flags: RunsFlags): Promise<void> {
  const result = await askServer<{ deleted: number }>(flags, pathOf(id), { method: 'DELETE' });
  const children = result.deleted > 1 ? ` and ${result.deleted - 1} that it started` : '';
  console.log(flags.json ? JSON.stringify(result) : `Deleted the run ${id}${children}.`);
}

function jsonOf(text: string | undefined, subject: string): unknown {
  try {
    return text === undefined ? undefined : JSON.parse(text);
  } catch {
    throw new Error(`${subject} is JSON, such as '{"order": 7}', not ${text ?? ''}`);
  }
}

function print(run: RunSummary, { json }: RunsFlags): void {
  console.log(json ? JSON.stringify(run) : lineOf(run));
}

function lineOf(run: RunSummary): string {
  const { id, createdAt, kind, name, version, progress, error, isCanceling, failedCompensations } = run;
  const status = isCanceling ? 'canceling' : run.status;
  const notUndone = failedCompensations.length > 0 && `not undone: ${failedCompensations.join(', ')}`;
  const reported = progress !== null && JSON.stringify(progress);
  return columns(
    id,
    createdAt,
    status.padEnd(9),
    kind.padEnd(8),
    version ? `${name}@${version}` : name,
    reported,
    notUndone,
    error?.message,
  );
}

/** A visitor's text must not inject terminal escape sequences or forge a line. */
function columns(...texts: (string | false | undefined)[]): string {
  return texts
    .filter(Boolean)
    .join('  ')
    .replace(/\p{Cc}+/gu, ' ');
}
