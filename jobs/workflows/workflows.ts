import { allOf, among, anyOf, equals, type Filter } from '../../data/query/tree.ts';
import type { Write } from '../../data/store/contract.ts';
import type { JobsContext } from '../context.ts';
import type { Run } from '../runs/run-record.ts';
import { broadcast, type Signal } from './signals.ts';

interface Definition {
  name: string;
  version?: string | null | undefined;
}

/** What concerns all the runs of a workflow, and not one. */
export interface Workflows {
  broadcast(signal: Signal): Promise<string[]>;
  /** Whether any of these definitions has a run with one of these statuses. */
  haveRuns(definitions: readonly Definition[], statuses: readonly Run['status'][]): Promise<boolean>;
  /** Gives the workflow's runs that have no version this one, unless they have completed. */
  recordingVersion(name: string, version: string): Write;
}

/** The version that a new run of a workflow gets, or null. See `JobHandler.versionFor`. */
export async function versionFor(
  { jobHandlers }: JobsContext,
  name: string,
  wanted: string | null | undefined,
): Promise<string | null> {
  const handler = (await jobHandlers()).find((each) => each.kind === 'workflow' && each.name === name);
  return handler?.versionFor?.(wanted) ?? null;
}

export function createWorkflows(context: JobsContext): Workflows {
  const { runs } = context.tables;
  const runsOf = ({ name, version }: Definition): Filter =>
    allOf(equals('name', name), equals('kind', 'workflow'), equals('version', version ?? null));

  return {
    broadcast: (signal) => broadcast(context, signal),
    async haveRuns(definitions, statuses) {
      if (definitions.length === 0) return false;
      const filter = allOf(anyOf(...definitions.map(runsOf)), among('status', [...statuses]));
      return (await runs.list({ filter, limit: 1 })).length > 0;
    },
    recordingVersion(name, version) {
      const statuses = among('status', ['pending', 'running', 'paused', 'failed', 'canceled']);
      return runs.updating({ filter: allOf(runsOf({ name }), statuses) }, (run) => ({ ...run, version }));
    },
  };
}
