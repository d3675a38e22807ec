import type {
  Fields,
  FunctionEntry,
  HookReply,
  HookRequest,
  JobEntry,
  Manifest,
  RouteEntry,
  ScheduleEntry,
  Surface,
  TriggerEntry,
  Warning,
} from '../protocol/messages.ts';
import type { FunctionOutcome, TriggerCall, TriggerResult } from '../protocol/guest-calls.ts';
import type { Schema } from '../protocol/payloads.ts';
import type { Cause } from '../protocol/peer.ts';
import type { ClaimedRun, RunOutcome } from '../protocol/run-calls.ts';

export interface Router {
  routes(): RouteEntry[];
  /** Resolves to null if no route handles the request. */
  answer(request: HookRequest): Promise<HookReply | null>;
}

/** What the site's code has registered, in whichever dialect. */
export interface Registry {
  /** True until the code has loaded and its manifest has been built. */
  isLoading: boolean;
  routers: Map<Surface, Router>;
  functions: Map<
    string,
    {
      entry: FunctionEntry;
      call: (params: unknown, member: Fields | undefined, cause: Cause) => Promise<FunctionOutcome>;
    }
  >;
  triggers: { entry: TriggerEntry; fire: (call: TriggerCall, cause: Cause) => Promise<TriggerResult> }[];
  /** By kind and name, as in `job:resize`. */
  jobs: Map<string, { entry: JobEntry; perform: (claimed: ClaimedRun, cause: Cause) => Promise<RunOutcome> }>;
  /** By workflow: the bundle's `versions`, and what the code declares in this process. */
  savedVersions: Map<string, { saved: string | null; declared?: string | null }>;
  schedules: ScheduleEntry[];
  /** By `schemaKeyOf`. */
  schemas: Map<string, Schema>;
  warnings: Warning[];
}

export function createRegistry(): Registry {
  return {
    isLoading: true,
    routers: new Map(),
    functions: new Map(),
    triggers: [],
    jobs: new Map(),
    savedVersions: new Map(),
    schedules: [],
    schemas: new Map(),
    warnings: [],
  };
}

export function manifestOf(registry: Registry): Manifest {
  const { routers, functions, triggers, jobs, schedules, schemas, warnings } = registry;
  return {
    routes: [...routers.values()].flatMap((router) => router.routes()),
    functions: [...functions.values()].map(({ entry }) => entry),
    triggers: triggers.map(({ entry }) => entry),
    jobs: [...jobs.values()].map(({ entry }) => entry),
    schedules,
    schemas: [...schemas.keys()],
    ...(warnings.length > 0 && { warnings }),
  };
}
