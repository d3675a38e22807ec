import type { Actor } from '../../data/collections/actor.ts';
import type { JsonObject } from '../../data/json.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { SiteData } from '../../data/sites/site-data.ts';
import type { Table } from '../../data/store/contract.ts';
import type { CodehookReply } from '../../hooks/protocol/messages.ts';
import type { Escaper } from './escapers.ts';
import type { Position, Printing } from './position.ts';
import type { Scope } from './scope.ts';
import type { Tasks } from './tasks.ts';
import type { Pending } from './values.ts';

// What a helper may ask of the renderer. Handlebars cannot wait, so a page is rendered in passes: each starts
// the work that it lacks and leaves out what needs that work, and the first that lacks nothing is the answer.
// A helper may so run several times in a request, and does all that has an effect through `tasks`.

export interface Credentials {
  name: string;
  pass: string;
}

export interface PageRequest {
  id: string;
  method: string;
  path: string;
  /** `/views` under /views, and otherwise empty. */
  root: string;
  params: Record<string, string | string[]>;
  pathparams: Record<string, string>;
  address: string;
  credentials: Credentials | undefined;
  member: JsonObject | undefined;
  /** For the triggers of its queries. */
  cause?: Actor['cause'];
  /** What only a codehook sees, so it is read only for one. */
  details: () => Promise<{ headers: Record<string, string>; body: unknown }>;
}

/** What a pass sees of a request, which is plain data. */
export type VisibleRequest = Omit<PageRequest, 'cause' | 'details'>;

/** Where a render notes what its result depends on. */
export interface Reads {
  /** To be called before the table is read. */
  table(table: Table): void;
  /** The result may differ with no write: it touched the visitor, a hook, the clock or chance. */
  volatile(): void;
}

/** What a task may use. Tasks run on the main thread, wherever their pass does. */
export interface Sources {
  readonly config: SiteConfig;
  readonly data: SiteData;
  readonly request: PageRequest;
  readonly reads: Reads;
}

/** What lasts through all the passes of one request. */
export interface Render {
  readonly config: SiteConfig;
  readonly request: VisibleRequest;
  readonly reads: Pick<Reads, 'volatile'>;
  readonly tasks: Tasks;
  /** Objects whose `$` keys are the author's own. */
  readonly trusted: WeakSet<object>;
  /** Whether the page has looked at anything that the visitor sent. */
  hasReadRequest: boolean;
  /** The same in every pass. */
  now(): number;
  once<T>(key: string, make: () => T): T;
  checkTime: () => void;
  remainingMs: () => number;
  checkSize: (characters: number) => void;
  /** Interrupts `work` when time is up. That has a cost, so it is for a single call that may be slow. */
  withinTime: <T>(work: () => T) => T;
  /** Moves the render off the main thread, before work that would be slow and could not be interrupted. */
  needThread: () => void;
  /** Like `withinTime`, but gives nothing, and lets the render go on, if `work` needs more than `allowedMs`. */
  tryWithin: <T>(allowedMs: number, work: () => T) => { value: T } | undefined;
  /** Digests of the texts that this site's renders have found too costly for Markdown. */
  readonly costlyTexts: { has(digest: string): boolean; add(digest: string): void };
}

export interface Block {
  text: string | Pending;
  madeFor: Position['madeFor'];
  wasShown: boolean;
}

/** What changes as a pass goes into a block or another page. */
export interface Place {
  escaper: Escaper;
  /** What the pages that inherit this one have filled. */
  blocks: ReadonlyMap<string, Block>;
  isLayout: boolean;
  /** Directly inside `#inherit`: where `#block` puts its text, and the blocks that outrank it. */
  filling: { blocks: Map<string, Block>; overrides: ReadonlyMap<string, Block> } | undefined;
}

interface OtherPage {
  type: string;
  /** Renders it as a part of this page, at that position. With none, every value is left to the printer. */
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
  /** Of the page whose tag is running. */
  readonly pageName: string;
  /** By script. Their statuses and headers go on the response. */
  readonly replies: Map<string, CodehookReply>;
  readonly logLines: string[];
  /** A required query found nothing. The pass goes on, since an `#auth` below still guards that fact. */
  isNotFound: boolean;
  within<T>(change: Partial<Place>, render: () => T): T;
  /** Gives `PENDING` if a part of the text had to be left out. */
  whole(render: () => string): string | Pending;
  /** A random result, which later passes draw again. */
  draw(key: string, make: () => unknown): unknown;
  /** These two fail when the site has no such page. */
  template(name: string): OtherPage;
  script(name: string): { name: string };
}

/** Every value that the visitor chose and a page can read. */
export function sentValues({ params, pathparams, credentials }: VisibleRequest): string[] {
  const sent = [...Object.values(params), ...Object.values(pathparams), credentials?.name, credentials?.pass];
  return sent.flatMap((value) => (Array.isArray(value) ? [...value, value.join(',')] : (value ?? [])));
}
