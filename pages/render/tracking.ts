import {
  sentValues,
  type PassRead,
  type Render,
  type SourceLine,
  type VisibleRequest,
} from '../../helpers/kit/rendering.ts';
import { isTrackingParameter } from '../../helpers/queries/tracking-parameters.ts';
import { lineInFile } from '../compile/template.ts';
import type { Tag } from '../compile/tags.ts';
import type { Page } from '../page.ts';

/** The tag that a pass is running. */
export interface Cursor {
  page: Page;
  tag: Tag | undefined;
}

export function sourceLineOf({ page, tag }: Cursor): SourceLine {
  return { file: page.path, line: tag && lineInFile(page, tag.line) };
}

type Tracked = Pick<Render, 'request' | 'reads' | 'now' | 'timed' | 'linkParameters' | 'isFromRequest'>;

/** Gives passes the request and the clock, in forms that report each use of them to the page cache, once. */
export function trackReads(
  { request, now }: { request: VisibleRequest; now: number },
  cursor: Cursor,
  note: (read: PassRead) => void,
): Tracked {
  let isVolatile = false;
  let expiresAt = Infinity;
  let noted: Set<PassRead['kind']> | undefined;
  let parameters: Set<string> | undefined;

  function noteOnce(read: PassRead): void {
    if (isVolatile || noted?.has(read.kind)) return;
    (noted ??= new Set()).add(read.kind);
    note(read);
  }

  function volatile(reason?: string): void {
    if (isVolatile) return;
    isVolatile = true;
    const { tag } = cursor;
    reason ??= tag?.kind === 'helper' ? `uses the helper ${tag.name}` : undefined;
    note({ kind: 'volatile', reason, at: sourceLineOf(cursor) });
  }

  function until(instant: number): void {
    if (!(instant > now)) volatile('depends on the exact time');
    else if (instant < expiresAt) note({ kind: 'until', instant: (expiresAt = instant) });
  }

  function visitor(): void {
    if (request.member ?? request.credentials) volatile('depends on who the visitor is');
    else noteOnce({ kind: 'visitor', at: sourceLineOf(cursor) });
  }

  function noteParameter(name: string | symbol): void {
    if (typeof name !== 'string' || parameters?.has(name)) return;
    (parameters ??= new Set()).add(name);
    if (!isVolatile) note({ kind: 'parameter', name });
  }

  // A missing parameter is read too, since the next request may have it.
  const params = new Proxy(request.params, {
    get: (target, name): unknown => (noteParameter(name), Reflect.get(target, name)),
    has: (target, name) => (noteParameter(name), Reflect.has(target, name)),
    getOwnPropertyDescriptor: (target, name) => (
      noteParameter(name),
      Reflect.getOwnPropertyDescriptor(target, name)
    ),
    ownKeys: (target) => (noteOnce({ kind: 'parameters' }), Reflect.ownKeys(target)),
  });

  return {
    request: new Proxy(request, {
      get(target, name): unknown {
        if (name === 'path' || name === 'origin') noteOnce({ kind: name });
        return name === 'params' ? params : Reflect.get(target, name);
      },
    }),
    reads: { volatile, until, visitor },
    now() {
      volatile('depends on the exact time');
      return now;
    },
    timed(compute) {
      const result = compute(now);
      until(result.until);
      return result.value;
    },
    linkParameters() {
      noteOnce({ kind: 'linkParameters' });
      const sent = Object.entries(request.params);
      return Object.fromEntries(sent.filter(([name]) => parameters?.has(name) || !isTrackingParameter(name)));
    },
    isFromRequest(text) {
      // A value may only happen to equal something that was sent. Its refusal must not reach other visitors.
      const isSent = sentValues(request).includes(text);
      if (isSent) volatile('refused to use a value from the request in a script');
      return isSent;
    },
  };
}
