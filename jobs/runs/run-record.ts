import type { Write } from '../../data/store/contract.ts';
import { AppError } from '../../data/errors.ts';
import { INLINE_BYTES } from '../../data/pure/payload-sizes.ts';

export const RUN_KINDS = [
  'job',
  'cron',
  'workflow',
  'listener',
  'trigger',
  'mail',
  'webhook',
  'console',
] as const;
export const RUN_STATUSES = ['pending', 'running', 'paused', 'completed', 'failed', 'canceled'] as const;
export type RunKind = (typeof RUN_KINDS)[number];

/** What a caller attaches to a run, to find it by. */
export type Metadata = Record<string, string | number | boolean>;

/** A piece of background work, as it is stored. Times are milliseconds since 1970. */
export interface Run {
  _id: string;
  kind: RunKind;
  name: string;
  /** `kind:name`. Runs are claimed by queue. */
  queue: string;
  status: (typeof RUN_STATUSES)[number];
  /** These four are JSON text, since they may hold any key. */
  input: string;
  output: string;
  error: string;
  progress: string;
  failures: number;
  /** The crash score. It grows each time the run's process is lost, and each completed step resets it. */
  strain: number;
  hasSteps: boolean;
  /** How many triggers and record events led to this run. */
  depth: number;
  parent: string | null;
  metadata?: Metadata;
  /** The version of the workflow that it runs on, if that has one. */
  version?: string | undefined;
  /** When a cancel with compensation was asked for. The run goes on until it has been undone, and then ends as canceled. */
  cancelRequestedAt?: number | undefined;
  /** The steps whose compensations failed permanently. */
  failedCompensations?: string[] | undefined;
  /** The id of the repeating schedule that started the run. */
  schedule?: string;
  /** The form submission that a mail tells of, so that it can be erased with it. */
  about?: { collection: string; id: string; created: string } | undefined;
  /** The lease: which worker holds the run, and until when. Every write by a worker checks it. */
  workerId: string | null;
  leaseUntil: number;
  /** When the run should next continue. */
  wakeAt: number;
  /** An event arrived or a child ended while a worker held the run, so it must not go to sleep. */
  isWoken: boolean;
  deadlineAt: number | null;
  /** When the run may next be claimed. `settled` derives it from the other fields. */
  dueAt: number | null;
  createdAt: number;
  startedAt: number | null;
  finishedAt: number | null;
}

/** One attempt at one step. */
export interface Step {
  _id: string;
  run: string;
  name: string;
  kind: 'function' | 'sleep' | 'workflow' | 'signal-send' | 'signal-wait';
  status: 'running' | 'completed' | 'failed';
  /** These three are JSON text. */
  context: string;
  output: string;
  error: string;
  /** The type of event that the step waits for. Null for a sleep. */
  waitsFor: string | null;
  child: string | null;
  /** The size of a result that is too large for `output`, and is stored as `ResultPart`s. */
  outputBytes?: number | undefined;
  /** The delay after this failure, in place of the policy's. Null allows no further attempt. */
  retryInMs?: number | null | undefined;
  workerId: string;
  startedAt: number;
  finishedAt: number | null;
  /** Sorts the attempts in the order in which they ended, which a replay must keep. Empty while the attempt runs. */
  endMark: string;
}

export interface RunError {
  name?: string;
  message: string;
  stack?: string;
}

type Parsed<Field extends string> = { id: string } & Record<Field, unknown>;

/** A run and a step as their handler sees them, with their JSON parsed. */
export type RunState = Parsed<'input' | 'output' | 'error'> &
  Pick<
    Run,
    | 'kind'
    | 'name'
    | 'version'
    | 'cancelRequestedAt'
    | 'status'
    | 'failures'
    | 'hasSteps'
    | 'deadlineAt'
    | 'createdAt'
    | 'startedAt'
    | 'finishedAt'
  >;
export type StepState = Parsed<'context' | 'output' | 'error'> &
  Pick<Step, 'name' | 'kind' | 'status' | 'child' | 'startedAt' | 'finishedAt' | 'outputBytes' | 'retryInMs'>;

export function runStateOf(run: Run): RunState {
  const {
    _id: id,
    kind,
    name,
    status,
    failures,
    hasSteps,
    deadlineAt,
    createdAt,
    startedAt,
    finishedAt,
  } = run;
  return {
    id,
    kind,
    name,
    status,
    failures,
    hasSteps,
    deadlineAt,
    createdAt,
    startedAt,
    finishedAt,
    version: run.version,
    cancelRequestedAt: run.cancelRequestedAt,
    input: JSON.parse(run.input),
    output: JSON.parse(run.output),
    error: JSON.parse(run.error),
  };
}

export const queueOf = ({ kind, name }: { kind: RunKind; name: string }): string => `${kind}:${name}`;

/** Publishing, renames, copies and the like. */
export const isServersJob = ({ kind, name }: Run): boolean => kind === 'job' && name.startsWith('pagehook.');

export function hasEnded({ status }: Pick<Run, 'status'>): boolean {
  return status === 'completed' || status === 'failed' || status === 'canceled';
}

/** Applies changes to a run and recomputes `dueAt`. Every change of a run must go through this function. */
export function settled(run: Run, changes: Partial<Run>): Run {
  const next = { ...run, ...changes };
  if (hasEnded(next)) return { ...next, workerId: null, dueAt: null };
  if (next.workerId !== null) return { ...next, dueAt: next.leaseUntil };
  return { ...next, dueAt: next.status === 'paused' ? null : next.wakeAt };
}

/** Wakes a run because an event arrived or a child ended. A run that has not started keeps its start time. */
export function woken(run: Run, now: number): Run {
  return run.startedAt === null ? run : settled(run, { isWoken: true, wakeAt: Math.min(run.wakeAt, now) });
}

export function payloadOf(value: unknown, subject: string): string {
  const text = JSON.stringify(value ?? null);
  if (Buffer.byteLength(text) <= INLINE_BYTES) return text;
  throw new AppError(
    413,
    `${subject} exceeds the limit of 4 MB. Keep large things in a collection or in media.`,
  );
}

const MAX_ERROR_CHARACTERS = 8000;

/** Truncates the error, since a failure that is too large to store could not be recorded at all. */
export function errorTextOf({ name, message, stack }: RunError): string {
  return JSON.stringify({
    name,
    message: message.slice(0, MAX_ERROR_CHARACTERS),
    stack: stack?.slice(0, MAX_ERROR_CHARACTERS),
  });
}

export function noSuchRun(id: string): AppError {
  return new AppError(404, `There is no run with the id "${id}".`);
}

/** Gives the writes that commit together with a change to this run. */
export type WritesFor = (run: Run) => Write[];
