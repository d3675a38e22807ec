import type { RunOptions } from '../../../protocol/host-calls.ts';
import { instantOf, millisecondsOf, type Duration } from '../duration.ts';

export interface StartOptions {
  id?: string;
  metadata?: Pagehook.Metadata;
  idempotencyKey?: string;
  deadlineAt?: unknown;
  at?: unknown;
  in?: Duration;
  /** OpenWorkflow's name for both `at` and `in`. */
  availableAt?: Date | Duration;
}

export const START_OPTIONS = ['id', 'metadata', 'idempotencyKey', 'deadlineAt', 'at', 'in', 'availableAt'];

/** When a run starts: at a time, after a delay, or now if neither is given. */
export function startOf({ availableAt, ...options }: StartOptions): { at?: number; inMs?: number } {
  const at = options.at ?? (availableAt instanceof Date ? availableAt : undefined);
  if (at !== undefined) return { at: instantOf(at, 'The time of a run') };
  const delay = options.in ?? availableAt;
  return delay === undefined ? {} : { inMs: millisecondsOf(delay, 'A delay') };
}

export function runOptionsOf(options: StartOptions): RunOptions {
  const { id, metadata, idempotencyKey, deadlineAt } = options;
  const { at, inMs } = startOf(options);
  return {
    id,
    metadata,
    idempotencyKey: idempotencyKey?.toString(),
    at: inMs === undefined ? at : Date.now() + inMs,
    deadlineAt: deadlineAt === undefined ? undefined : instantOf(deadlineAt, 'deadlineAt'),
  };
}
