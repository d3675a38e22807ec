/**
 * A run continues on the newest code that defines its version. So a save that removes a version keeps the code that it
 * replaces, for as long as runs need it.
 */
import { AppError } from '../../data/errors.ts';
import type { Limits } from '../../data/limits.ts';
import type { Write } from '../../data/store/contract.ts';
import type { Workflows } from '../../jobs/workflows/workflows.ts';
import type { HostCalls } from '../protocol/host-calls.ts';
import type { JobEntry, Manifest } from '../protocol/messages.ts';
import type { Cause, Handlers } from '../protocol/peer.ts';
import { highestVersion } from '../protocol/versions.ts';
import type { Code, CodeStore, KeptCode } from './code-store.ts';

type Definitions = Pick<Code, 'kept'> & { manifest: Pick<Manifest, 'jobs'> };

interface Located {
  entry: JobEntry;
  /** Set if the definition is in kept code, and not in the current code. */
  revision?: string;
}

const workflowsIn = ({ jobs }: Pick<Manifest, 'jobs'>, named?: string): JobEntry[] =>
  jobs.filter(({ kind, name }) => kind === 'workflow' && name === (named ?? name));

/** A manifest that was stored before workflows had versions does not say which version its code declares. */
const isVersionUnknown = ({ version }: JobEntry): boolean => version === undefined;

/** Finds the code for the runs of a workflow's version. Without a version, they need code that still has the name. */
export function locate(
  { manifest, kept }: Definitions,
  name: string,
  version: string | null,
): Located | undefined {
  const isWanted = (entry: JobEntry): boolean => entry.name === name && (entry.version ?? null) === version;
  const current = workflowsIn(manifest, name);
  const exact = current.find(isWanted);
  if (exact) return { entry: exact };
  const fallback = version === null ? highestVersion(current) : undefined;
  if (version === null && !fallback) return undefined;
  for (const { revision, workflows } of kept) {
    const entry = workflows.find(isWanted);
    if (entry) return { entry, revision };
  }
  return fallback && { entry: fallback };
}

/** The version to record for a new run: see `JobHandler.versionFor`. */
export function versionFor(
  code: Definitions,
  name: string,
  wanted: string | null | undefined,
): string | undefined {
  const current = workflowsIn(code.manifest, name);
  if (current.some(isVersionUnknown)) return undefined;
  const entry = wanted === undefined ? highestVersion(current) : locate(code, name, wanted)?.entry;
  if (entry) return entry.version ?? undefined;
  if (current.length === 0) throw new AppError(404, `There is no workflow named "${name}".`);
  const known = current.map(({ version }) => (version ? `"${version}"` : 'one without a version')).join(', ');
  throw new AppError(404, `The workflow "${name}" has no version "${wanted ?? ''}". It has ${known}.`);
}

interface Save {
  code: CodeStore;
  workflows: Workflows;
  /** What the code will define once it is saved. */
  next: Manifest | undefined;
  limits: Limits;
  /** Loads the code that is being replaced, on trial. */
  loadCurrent: () => Promise<Manifest>;
}

/** The writes that keep the code which a save replaces if runs may need it, and drop the code that none does. */
export async function planKeptCode({ code, workflows, next, limits, loadCurrent }: Save): Promise<Write[]> {
  const { revision, manifest, kept } = await code.current();
  const writes: Write[] = [];
  let outgoing = workflowsIn(manifest);
  if (outgoing.some(isVersionUnknown)) {
    outgoing = workflowsIn(await loadCurrent().catch(() => manifest));
    for (const { name, version } of outgoing)
      if (version) writes.push(workflows.recordingVersion(name, version));
  }

  const candidates = revision === null ? kept : [{ revision, workflows: outgoing }, ...kept];
  const after = { manifest: next ?? { jobs: [] }, kept: candidates };
  const needed: KeptCode[] = [];
  const spare: KeptCode[] = [];
  for (const candidate of candidates) {
    const served = candidate.workflows.filter(
      ({ name, version }) => locate(after, name, version ?? null)?.revision === candidate.revision,
    );
    if (served.length === 0) continue;
    if (await workflows.haveRuns(served, ['pending', 'running', 'paused'])) needed.push(candidate);
    // A run may start on the outgoing code until the save commits, and one that has ended may be retried.
    else if (candidate.revision === revision || (await workflows.haveRuns(served, ['failed', 'canceled'])))
      spare.push(candidate);
  }

  const room = limits.keptCodeVersions - needed.length;
  if (room < 0 && needed[0]?.revision === revision) throw tooManyVersions(needed, after, limits);
  const staying = [...needed, ...spare.slice(0, Math.max(0, room))];
  return [...writes, ...(await code.keeping(candidates.filter((candidate) => staying.includes(candidate))))];
}

function tooManyVersions(needed: KeptCode[], after: Definitions, { keptCodeVersions }: Limits): AppError {
  const oldest = needed.at(-1);
  const names = oldest?.workflows
    .filter(({ name, version }) => locate(after, name, version ?? null)?.revision === oldest.revision)
    .map(({ name, version }) => `"${name}" ${version ? `version "${version}"` : 'without a version'}`);
  return new AppError(
    409,
    `Nothing was saved, because unfinished runs would need more earlier code than the limit keptCodeVersions (${keptCodeVersions}) allows. ` +
      `Keep the removed version in the code, raise the limit, or cancel the oldest runs, those of ${names?.join(' and ') ?? ''}.`,
    { name: 'LimitError' },
  );
}

/** What kept code writes as it loads, such as a collection's old schema, would undo what the current code has written. */
export function readOnlyWhileLoading(
  calls: Handlers<HostCalls>,
  onTrial: Handlers<HostCalls>,
): Handlers<HostCalls> {
  const names = Object.keys(calls) as (keyof HostCalls)[];
  return Object.fromEntries(
    names.map((name) => [
      name,
      (input: never, cause: Cause): unknown => (cause.isLoading ? onTrial : calls)[name](input, cause),
    ]),
  ) as Handlers<HostCalls>;
}
