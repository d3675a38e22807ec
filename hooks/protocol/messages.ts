import type { RetryPolicy } from './run-calls.ts';

/** A JavaScript page that `#codehook` runs. */
export interface CodehookScript {
  /** As errors name it: `pages/guard.js`. */
  file: string;
  source: string;
  /** The line of the file on which `source` begins, below any front matter. */
  firstLine: number;
}

export interface CodehookRequest {
  /** The request's id, for the log. */
  id: string;
  method: string;
  path: string;
  headers: Record<string, string>;
  query: Record<string, string | string[]>;
  pathparams: Record<string, string>;
  body: unknown;
}

/** What the script passed to `res.end`. */
export interface CodehookReply {
  status?: number;
  text?: string;
  json?: unknown;
  headers?: Record<string, string | string[]>;
  message?: string;
  redirect?: string;
  context?: Record<string, unknown>;
}

/** Where in a site's files something was registered, or went wrong. */
export interface Place {
  file: string;
  line?: number | undefined;
}

/** Something in the code that loads, but will not work as its author expects. */
export interface Warning extends Place {
  message: string;
}

/** Routes answer below /cloud/routes, or, those of codehooks.io, at the site's root. */
export type Surface = 'cloud' | 'root';

export interface RouteEntry extends Place {
  surface: Surface;
  /** In capitals, or `*`. */
  method: string;
  /** A pattern such as `/posts/:id`, or with `isRegExp`, the text of one. */
  path: string;
  isRegExp?: boolean;
  /** The folder that an `app.static` route serves, such as `hooks/dist/`. */
  folder?: string | undefined;
  /** The OpenAPI operation that `Cloud.openapi` gave it. */
  openapi?: Fields | undefined;
}

export interface FunctionEntry extends Place {
  name: string;
  access: 'key' | 'member' | 'public';
  /** Set if pages of any origin may call it. */
  cors?: true;
}

export interface TriggerEntry extends Place {
  collection: string;
  moment: 'before' | 'after';
  verb: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
}

/** Code that runs in the background. */
export interface JobEntry extends Place {
  kind: 'job' | 'cron' | 'workflow' | 'listener';
  name: string;
  /** Of a workflow: null if it has none. A manifest from an earlier release does not say. */
  version?: string | null;
  /** On all nodes together. */
  concurrency?: number | undefined;
  timeoutMs?: number | undefined;
  retryPolicy: RetryPolicy;
  /** Of a listener: the event type, in which `*` stands for any text. */
  listensTo?: string;
}

export interface ScheduleEntry extends Place {
  kind: 'job' | 'cron';
  name: string;
  expression: string;
  timezone?: string | undefined;
  input?: unknown;
  /** Of a job that the code queues as it loads: it has one slot, at this time or this long after the save. */
  once?: { at?: number | undefined; inMs?: number | undefined };
}

/** What a site's code registered when it loaded. The host routes by it without starting a process. */
export interface Manifest {
  routes: RouteEntry[];
  functions: FunctionEntry[];
  triggers: TriggerEntry[];
  jobs: JobEntry[];
  schedules: ScheduleEntry[];
  /** The `schemaKeyOf` each schema that the code declares. A manifest from an earlier release has no such list. */
  schemas?: string[];
  warnings?: Warning[];
}

export type Fields = Record<string, unknown>;

export interface HookRequest {
  id: string;
  surface: Surface;
  method: string;
  /** Set when the visitor's language is not the site's default one. */
  locale?: string | undefined;
  /** Below the surface, and not yet decoded. */
  path: string;
  /** The whole path and query, less any key. */
  url: string;
  query: Record<string, string | string[]>;
  host: string;
  ip: string;
  headers: Record<string, string>;
  /** It came with a key that may use this route. */
  isKeyed: boolean;
  member?: Fields | undefined;
  session?: Fields | undefined;
  body?: {
    base64: string;
    /** The body as text, if its charset is not UTF-8. */
    text?: string | undefined;
    /** Parsed from JSON or a form. */
    value: unknown;
    files: { field: string; filename: string; type: string; base64: string }[];
  };
}

/** Text as it is, and other bytes in base64. */
export type Chunk = string | { base64: string };

/** A listener that a reply lets onto a realtime channel. */
export interface ChannelListener {
  channel: string;
  id: string;
  interests: unknown;
}

export interface HookReply {
  status: number;
  /** By lower-case name. */
  headers: Record<string, string | string[]>;
  body?: Chunk | undefined;
  /** More follows, by `pull`. */
  isStreamed?: boolean;
  /** One of the site's pages is the body. */
  render?: { page: string; variables: Fields };
  /** The reply stays open, and carries this channel's events. */
  channel?: ChannelListener;
  /** The keys that were set; null removes one. */
  session?: Fields | undefined;
}

export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

export interface Evaluation {
  result?: string;
  error?: string;
  output: { level: LogLevel; text: string }[];
}
