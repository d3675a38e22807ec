import type { ChangeLog } from '../../data/cache/change-log.ts';
import { Dependencies } from '../../data/cache/dependencies.ts';
import type { PassRead, Reads, SourceLine } from '../../helpers/kit/rendering.ts';

/** The parts of a request that a render read. Every request that agrees on them gets the same page. */
export interface Variation {
  /** The names of query parameters, in order. */
  parameters: readonly string[] | 'all';
  /** Whether its links repeat the other parameters too, except for tracking parameters. */
  hasLinks: boolean;
  path: boolean;
  /** Anyone can send any Host header, so a page that prints it serves only those who send the same. */
  origin: boolean;
  /** Whether it asked who the visitor is, and so suits only those without credentials. */
  visitor: boolean;
}

interface Options {
  /** Whether the request has no credentials of any kind. */
  isAnonymous?: boolean;
  /** Called whenever the render turns out to suit fewer requests. */
  onNarrow?: () => void;
}

/** A page that reads more parameters than this depends on the whole query string. */
const MAX_PARAMETERS = 32;

/** What one render has read, of the site's data and of its request. */
export class PageDependencies extends Dependencies implements Reads {
  /** The tag that first made the page uncacheable. */
  volatileAt: SourceLine | undefined;
  /** The tag that first asked who the visitor is. */
  visitorAt: SourceLine | undefined;
  #parameters: Set<string> | 'all' | undefined;
  #hasLinks = false;
  #hasReadPath = false;
  #hasReadOrigin = false;
  #options: Options;

  constructor(log: ChangeLog, options: Options = {}) {
    super(log);
    this.#options = options;
  }

  get variation(): Variation {
    const parameters = this.#parameters ?? [];
    return {
      parameters: parameters === 'all' ? 'all' : [...parameters].sort(),
      hasLinks: this.#hasLinks,
      path: this.#hasReadPath,
      origin: this.#hasReadOrigin,
      visitor: this.visitorAt !== undefined,
    };
  }

  note(read: PassRead): void {
    if (read.kind === 'until') return this.until(read.instant);
    if (read.kind === 'volatile') return this.volatile(read.reason, read.at);
    if (read.kind === 'visitor') {
      if (!this.#options.isAnonymous) return this.volatile('depends on who the visitor is', read.at);
      this.visitorAt ??= read.at;
    } else if (read.kind === 'path') this.#hasReadPath = true;
    else if (read.kind === 'origin') this.#hasReadOrigin = true;
    else if (read.kind === 'linkParameters') this.#hasLinks = true;
    else if (read.kind === 'parameters') this.#parameters = 'all';
    else if (this.#parameters !== 'all') {
      this.#parameters = (this.#parameters ?? new Set<string>()).add(read.name);
      if (this.#parameters.size > MAX_PARAMETERS) this.#parameters = 'all';
    }
    this.#options.onNarrow?.();
  }

  override volatile(reason?: string, at?: SourceLine): void {
    if (this.volatility) return;
    super.volatile(reason);
    this.volatileAt = at;
    this.#options.onNarrow?.();
  }

  override compact(): number {
    // The callback would keep the request's keys alive.
    this.#options = {};
    return super.compact();
  }

  override include(part: Dependencies, at?: SourceLine): void {
    if (part.volatility) this.volatile(part.volatility.reason, at);
    else super.include(part);
  }
}
