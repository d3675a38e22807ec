import type { Dependencies } from '../../data/cache/dependencies.ts';
import type { DataReads } from '../../data/cache/reads.ts';
import type { Actor } from '../../data/collections/actor.ts';
import type { JsonObject } from '../../data/json.ts';
import type { Catalog } from '../../data/locales/translate.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { SiteData } from '../../data/sites/site-data.ts';
import type { CodehookReply } from '../../hooks/protocol/messages.ts';
import type { MarkdownCache } from '../prose/cache.ts';
import type { Escaper } from './escapers.ts';
import type { Position, Printing } from './position.ts';
import type { Scope } from './scope.ts';
import type { Tasks } from './tasks.ts';
import type { Pending } from './values.ts';

// The interface between helpers and the renderer. Handlebars is synchronous, so a page is rendered in passes. Each pass
// starts the tasks whose results it lacks, and leaves out what depends on them. The first pass that lacks nothing is
// the response. A helper may therefore run several times in one request, so all of its side effects go through `tasks`.

export interface Credentials {
  name: string;
  pass: string;
}

export interface PageRequest {
  id: string;
  method: string;
  path: string;
  /** `/views` if the path begins with that prefix, and otherwise empty. */
  root: string;
  /** One of the site's languages. Every cache key tells it, so reading it is not recorded. */
  locale: string;
  /** The scheme and host that the request was sent to. A mail has none. */
  origin?: string;
  params: Record<string, string | string[]>;
  pathparams: Record<string, string>;
  address: string;
  credentials: Credentials | undefined;
  member: JsonObject | undefined;
  /** Passed on to the triggers of the page's queries. */
  cause?: Actor['cause'];
  /** Reads the headers and the body. Only a codehook sees them, so they are read on demand. */
  details: () => Promise<{ headers: Record<string, string>; body: unknown }>;
}

/** What a pass sees of a request, which is plain data. */
export type VisibleRequest = Omit<PageRequest, 'cause' | 'details'>;

export interface SourceLine {
  file: string;
  line: number | undefined;
}

/** Something that a pass has used, beside its tasks. It is plain data, so that a thread can report it. */
export type PassRead =
  | { kind: 'parameter'; name: string }
  | { kind: 'parameters' }
  | { kind: 'linkParameters' }
  | { kind: 'path' }
  | { kind: 'origin' }
  | { kind: 'visitor'; at: SourceLine }
  | { kind: 'until'; instant: number }
  | { kind: 'volatile'; reason: string | undefined; at: SourceLine };

/** Records a render's dependencies for the page cache. */
export interface Reads extends DataReads {
  note(read: PassRead): void;
  /** Adds the dependencies of a result that is cached by itself, which the tag at that line asked for. */
  include(part: Dependencies, at?: SourceLine): void;
}

/** What a task may use. Tasks run on the main thread, wherever their pass does. */
export interface Sources {
  readonly config: SiteConfig;
  readonly data: SiteData;
  readonly request: PageRequest;
  readonly reads: Reads;
}

/** The state that all the passes of one request share. */
export interface Render {
  readonly config: SiteConfig;
  /** Reading its `params`, `path` or `origin` is recorded. Whoever uses its other fields must tell `reads`. */
  readonly request: VisibleRequest;
  readonly reads: Pick<Reads, 'volatile' | 'until'> & {
    /** The output depends on the member or the credentials, so it is cached only for requests that have none. */
    visitor(): void;
  };
  readonly tasks: Tasks;
  readonly strings: Catalog;
  /** Objects whose `$` keys come from the site's author, and so may be used as query operators. */
  readonly trusted: WeakSet<object>;
  /** Whether the page has looked at anything that the visitor sent. */
  hasReadRequest: boolean;
  /** The current time, which is the same in every pass. It makes the page uncacheable, so prefer `timed`. */
  now: () => number;
  /**
   * Computes a value from the current time, and lets the page be cached until the first instant at which that value
   * could differ. An `until` that is too early is safe, and one that is not after `now` makes the page uncacheable.
   */
  timed: <T>(compute: (now: number) => { value: T; until: number }) => T;
  /** The parameters that a link to this page repeats: all but the tracking parameters that it has not read. */
  linkParameters: () => VisibleRequest['params'];
  /** Whether the visitor sent this very text, in a parameter or as credentials. */
  isFromRequest: (text: string) => boolean;
  once<T>(key: string, make: () => T): T;
  checkTime: () => void;
  remainingMs: () => number;
  checkSize: (characters: number) => void;
  /** Interrupts `work` when time is up. That has a cost, so it is for a single call that may be slow. */
  withinTime: <T>(work: () => T) => T;
  /** Moves the render off the main thread, before work that would be slow and could not be interrupted. */
  needThread: () => void;
  /** Like `withinTime`, but if `work` exceeds `allowedMs` it returns undefined, and the render continues. */
  tryWithin: <T>(allowedMs: number, work: () => T) => { value: T } | undefined;
  /** Digests of the texts that this site's renders have found too costly for Markdown. */
  readonly costlyTexts: { has(digest: string): boolean; add(digest: string): void };
  readonly markdownCache: MarkdownCache;
}

export interface Block {
  text: string | Pending;
  madeFor: Position['madeFor'];
  wasShown: boolean;
}

/** The state that changes when a pass enters a block or another page. */
export interface Place {
  escaper: Escaper;
  /** The blocks filled by the pages that inherit this one. */
  blocks: ReadonlyMap<string, Block>;
  isLayout: boolean;
  /** Set directly inside `#inherit`: where `#block` puts its text, and the child page's blocks that override it. */
  filling: { blocks: Map<string, Block>; overrides: ReadonlyMap<string, Block> } | undefined;
}

interface OtherPage {
  type: string;
  /** Renders it as a part of this page, at that position. Without a position, only the type's escaper applies. */
  run: (self: unknown, data: unknown, at: Position | undefined) => string;
  /** Renders it as a document of its own. */
  runAlone: (self: unknown, data: unknown) => string;
}

/** One synchronous run through the page. */
export interface Pass {
  readonly render: Render;
  readonly scope: Scope;
  readonly place: Place;
  readonly printing: Printing;
  /** The name of the page whose tag is running. */
  readonly pageName: string;
  /** The codehooks' replies, by script name. Their statuses and headers are applied to the response. */
  readonly replies: Map<string, CodehookReply>;
  readonly logLines: string[];
  /** A required query found nothing. The pass continues, because a later `#auth` must hide even that fact. */
  isNotFound: boolean;
  within<T>(change: Partial<Place>, render: () => T): T;
  /** Returns the rendered text, or `PENDING` if any part of it had to be left out. */
  whole(render: () => string): string | Pending;
  /** Makes a random result once, and returns the same result in later passes. */
  draw(key: string, make: () => unknown): unknown;
  hasPage(name: string): boolean;
  /** `template` and `script` throw if the site has no such page. */
  template(name: string): OtherPage;
  script(name: string): { name: string };
}

/** Lists every value that the visitor sent and that a page can read. */
export function sentValues({ params, pathparams, credentials }: VisibleRequest): string[] {
  const sent = [...Object.values(params), ...Object.values(pathparams), credentials?.name, credentials?.pass];
  return sent.flatMap((value) => (Array.isArray(value) ? [...value, value.join(',')] : (value ?? [])));
}
