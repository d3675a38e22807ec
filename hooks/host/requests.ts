import type { SiteConfig } from '../../data/sites/config.ts';
import type { Chunk, HookReply, HookRequest, Manifest, Surface } from '../protocol/messages.ts';
import { compilePattern, takesMethod } from '../protocol/route-pattern.ts';
import { pathBelow, spacePrefixOf } from '../protocol/space.ts';
import type { CodeStore } from './code-store.ts';
import type { HookProcess } from './hook-process.ts';
import type { Supervisor } from './supervisor.ts';

export interface HookResponse extends HookReply {
  /** The body of a streamed response. Always call `abandon` when finished with it, even after an error. */
  rest?: { next(): Promise<Chunk | null>; abandon(): void };
}

export interface HookRequests {
  /** Whether a route may take this request. It starts no process. */
  claims(surface: Surface, method: string, path: string): Promise<boolean>;
  /** Resolves to undefined if no route handled the request. */
  answer(request: HookRequest): Promise<HookResponse | undefined>;
}

type Claim = (surface: Surface, method: string, path: string) => boolean;

export function createHookRequests(
  code: CodeStore,
  supervisor: Supervisor,
  config: () => Promise<SiteConfig>,
): HookRequests {
  const compiled = new WeakMap<Manifest, Claim[]>();

  return {
    async claims(surface, method, path) {
      const { manifest } = await code.current();
      const claims = compiled.get(manifest) ?? claimsOf(manifest);
      compiled.set(manifest, claims);
      const isClaimed = (each: string): boolean => claims.some((claim) => claim(surface, method, each));
      if (isClaimed(path)) return true;
      const apiPath =
        surface === 'root' ? pathBelow(spacePrefixOf((await config()).settings), path) : undefined;
      return apiPath !== undefined && isClaimed(apiPath);
    },
    async answer(request) {
      const process = await supervisor.processFor('requests');
      const release = process.hold();
      try {
        const reply = await process.call('request', request);
        if (!reply?.isStreamed) return reply ?? undefined;
        return { ...reply, rest: restOf(process, request.id, reply) };
      } finally {
        release();
      }
    },
  };
}

function claimsOf({ routes }: Manifest): Claim[] {
  return routes.map((route) => {
    // An author's RegExp could backtrack for ever on a visitor's path, so only the hook process runs it.
    const match = route.isRegExp ? () => ({}) : compilePattern(route.path);
    return (surface, method, path) =>
      surface === route.surface && takesMethod(route.method, method) && match(path) !== undefined;
  });
}

function restOf(process: HookProcess, id: string, { headers }: HookReply): HookResponse['rest'] {
  const release = process.hold();
  // Server-sent events may pause for a long time. Any other stream must keep producing data, however slow its client
  // is.
  const options = String(headers['content-type']).startsWith('text/event-stream') ? { deadlineMs: null } : {};
  return {
    next: () => process.call('pull', { id }, options),
    abandon: () =>
      void process
        .call('abandon', { id }, { deadlineMs: null })
        .catch(() => undefined)
        .finally(release),
  };
}
