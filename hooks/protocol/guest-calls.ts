import type { Flags } from '../../data/pure/flags.ts';
import type {
  Chunk,
  CodehookReply,
  CodehookRequest,
  CodehookScript,
  Evaluation,
  Fields,
  HookReply,
  HookRequest,
  Manifest,
  TriggerEntry,
} from './messages.ts';
import type { FieldKinds } from './host-calls.ts';
import type { ClaimedRun, RunOutcome } from './run-calls.ts';
import type { Payload, PayloadProblem } from './payloads.ts';

/** All that a hook process is told of its site. A change of any of it starts a new process. */
export interface SiteFacts {
  name: string;
  settings: Fields;
  env: Readonly<Record<string, string>>;
  timezone: string;
  locale: string;
  flags: Flags;
  allowHosts: readonly string[];
  limits: { hookMs: number; fetchMs: number };
}

export interface Bundle {
  code: string;
  sourceMap: string;
  /** The workflows that the code defines once, each with the version that it had when the code was saved. */
  versions?: [name: string, version: string | null][];
}

export interface TriggerCall extends Pick<TriggerEntry, 'collection' | 'moment' | 'verb'> {
  headers: Record<string, string>;
  /** The key of the request, as far as the site may know it. */
  key: string | undefined;
  member: Fields | undefined;
  kinds: FieldKinds;
  /** What was sent, or for a read, `{query, hints}`. */
  body: Fields;
  id?: string;
  previous?: Fields | undefined;
  record?: Fields | undefined;
  /** The one `after` trigger to run: its file, and its position among that file's triggers for this write. */
  handler?: { file: string; index: number };
}

export type TriggerResult =
  { body: Fields } | { refusal: { status: number; message: string; field?: string } };

/** What the host may ask of a hook process. */
export interface GuestCalls {
  load(input: { site: SiteFacts; bundle: Bundle | undefined }): Manifest;
  /** Null where no route takes the request. */
  request(input: HookRequest): HookReply | null;
  /** The next part of a streamed reply, or null after the last. */
  pull(input: { id: string }): Chunk | null;
  /** The client of a streamed reply has left. */
  abandon(input: { id: string }): void;
  callFunction(input: { name: string; params: unknown; member: Fields | undefined }): FunctionOutcome;
  trigger(input: TriggerCall): TriggerResult;
  loadScript(input: CodehookScript): void;
  /** `allow` lists the methods of a script that has no handler for this one. */
  codehook(input: {
    script: CodehookScript;
    request: CodehookRequest;
  }): { reply: CodehookReply } | { allow: string[] };
  evaluate(input: { code: string }): Evaluation;
  perform(input: ClaimedRun): RunOutcome;
  /** What the payload's schemas find wrong with it. */
  checkPayload(input: Payload): PayloadProblem[];
  ping(input: null): void;
  /** Answers once the work that outlived its reply is done. It does not wait for calls that never replied. */
  finish(input: null): void;
  /** End, once the work that outlived its reply is done. */
  drain(input: null): void;
}

export type FunctionOutcome = { result: unknown } | { refusal: { status: number; message: string } };
