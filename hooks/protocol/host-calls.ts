import type { Recipients } from '../../data/pure/recipients.ts';
import type { Fields, LogLevel } from './messages.ts';
import type { CodehooksCalls } from './codehooks-calls.ts';
import type { StepCalls } from './run-calls.ts';

/** A part of a long list. With a `cursor` there may be more. */
export interface Batch<T> {
  items: T[];
  cursor?: number;
}

/** The fields that an Object does not give as they are stored: dates, and lookups with their collection. */
export type FieldKinds = Record<string, 'date' | { collection: string; many: boolean }>;

export interface RecordSearch {
  collection: string;
  query: Fields;
  search?: string | undefined;
  /** The query's values are converted by the types of their fields, as those of a `Cloud.Query` are. */
  isTyped?: boolean;
}

export interface RecordCalls {
  'records.scan'(input: RecordSearch & { hints: Fields }): Batch<Fields> & { kinds: FieldKinds };
  'records.count'(input: RecordSearch): number;
  'records.insert'(input: { collection: string; records: unknown[] }): Fields[];
  /** This call and the next two act on the first match, and return null if there is none. */
  'records.update'(input: {
    collection: string;
    query: Fields;
    update: unknown;
    upsert?: boolean | undefined;
  }): Fields | null;
  'records.replace'(input: {
    collection: string;
    query: Fields;
    record: unknown;
    upsert?: boolean | undefined;
  }): Fields | null;
  'records.remove'(input: { collection: string; query: Fields }): Fields | null;
  'records.updateMany'(input: { collection: string; query: Fields; update: unknown }): number;
  'records.removeMany'(input: { collection: string; query: Fields }): number;
  'records.batch'(input: { writes: unknown }): unknown[];
  /** What the REST API would answer. */
  'records.rest'(input: {
    method: string;
    path: string;
    query?: Fields;
    hints?: Fields;
    body?: unknown;
    ifVersion?: number | undefined;
  }): unknown;
  /** Makes the collection, if it is not there. A `jsonSchema` of null removes it. */
  'collections.define'(input: { collection: string; jsonSchema?: unknown; index?: string[] }): void;
  'collections.schema'(input: { collection: string }): unknown;
}

interface Key {
  key: string;
  keyspace?: string | undefined;
}

export interface KeyValueCalls {
  'kv.get'(input: Key): string | null;
  'kv.set'(input: Key & { value: string; ttlMs?: number | undefined }): void;
  'kv.increment'(input: Key & { amount: number; ttlMs?: number | undefined }): number;
  /** In these two, `key` is a prefix. */
  'kv.scan'(input: Key): Batch<{ key: string; val: string }>;
  'kv.deleteAll'(input: Key): number;
  'kv.delete'(input: Key): number;
  /** Counts one request against a rate limit. Returns the refusal if the limit is exceeded, and otherwise null. */
  'rate.count'(input: { name: string; max: number; windowMs: number; client: string }): {
    message: string;
    headers: Record<string, string>;
  } | null;
}

export interface MemberCalls {
  'members.logIn'(input: { email: string; password: string }): { token: string; member: Fields };
  /** The member whose session this is. */
  'members.get'(input: { token: string }): Fields | null;
  'members.logOut'(input: { token: string }): void;
}

export interface RealtimeCalls {
  'realtime.publish'(input: { channel: string; data: unknown; to: Recipients }): void;
}

export interface RunOptions {
  /** Of a workflow. Null is the definition that has none, and by default a run gets the highest. */
  version?: string | null | undefined;
  id?: unknown;
  metadata?: unknown;
  idempotencyKey?: string | undefined;
  /** These two in milliseconds since 1970. */
  at?: number | undefined;
  deadlineAt?: number | undefined;
}

export type RunView = Pagehook.Run;

export interface BackgroundCalls extends StepCalls {
  'runs.start'(input: RunOptions & { kind: 'job' | 'workflow'; name: string; input: unknown }): RunView;
  /** Queues the job once for each record, and gives their number. */
  'runs.startEach'(input: RecordSearch & { name: string }): number;
  'runs.get'(input: { id: string }): RunView;
  /** Answers when the run has ended, or the time is up. */
  'runs.await'(input: { id: string; timeoutMs: number }): RunView;
  'runs.list'(input: Fields): unknown;
  'runs.control'(input: { id: string; action: string; compensate?: boolean | undefined }): RunView;
  /** Gives the number of runs that were deleted, descendants included. */
  'runs.delete'(input: { id: string }): number;
  'runs.sendEvent'(input: { id: string; type: string; payload: unknown }): RunView;
  /** Sends an event to every run that waits for its type, and returns their ids. */
  'runs.broadcast'(input: { type: string; payload: unknown; idempotencyKey?: string | undefined }): string[];
  'runs.progress'(input: { workerId: string; progress: unknown }): void;
  'schedules.add'(input: {
    name: string;
    expression: string;
    timezone?: string | undefined;
    input: unknown;
  }): void;
  'schedules.remove'(input: { name: string }): number;
  'events.emit'(input: { type: string; data: unknown; id?: string | undefined }): { id: string };
  'mail.send'(input: unknown): { id: string };
}

/** What a hook process may ask of the host, which binds each call to that process's site. */
export interface HostCalls
  extends RecordCalls, KeyValueCalls, MemberCalls, RealtimeCalls, BackgroundCalls, CodehooksCalls {
  log(input: { level: LogLevel; text: string }): void;
  /** Reports the file that is about to load, so that an error can name it if loading hangs. */
  loading(input: { file: string }): void;
  'cursor.next'(input: { cursor: number }): Batch<unknown>;
  'cursor.close'(input: { cursor: number }): void;
}
