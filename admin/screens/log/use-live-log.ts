import { useQueryClient } from '@tanstack/react-query';
import { useEffect, useState, useSyncExternalStore } from 'react';
import type { LogLine } from '../../../server/site-log/line.ts';
import { ApiError, call, send, type Input } from '../../api/client.ts';

type Search = Pick<Input<'GET /log'>, 'text' | 'only'>;

interface LiveLog {
  /** The lines, newest first. Undefined until the first batch has loaded. */
  lines: LogLine[] | undefined;
  error: Error | null;
  hasOlder: boolean;
  loadOlder: () => Promise<void>;
}

const BATCH = 200;
const MAX_LIVE_LINES = 500;
const RETRY_MS = 2000;

/** Give the component a `key` that changes with the search. */
export function useLiveLog({ text, only }: Search, isLive: boolean): LiveLog {
  const client = useQueryClient();
  const [lines, setLines] = useState<LogLine[]>();
  const [error, setError] = useState<Error | null>(null);
  const [hasAll, setHasAll] = useState(false);
  // A browser allows six connections per host, so background tabs must release theirs.
  const isVisible = useSyncExternalStore(onVisibilityChange, () => !document.hidden);
  const follows = isVisible && (isLive || lines === undefined);

  useEffect(() => {
    if (!follows) return;
    const stopping = new AbortController();
    const { signal } = stopping;
    async function follow(): Promise<void> {
      try {
        for await (const batch of batchesOf(
          await send('GET /log/live', { text, only, max: BATCH }, { signal }),
        )) {
          setError(null);
          setLines((known) => merged(known, batch).slice(0, Math.max(MAX_LIVE_LINES, known?.length ?? 0)));
        }
      } catch (failure) {
        if (signal.aborted) return;
        if (failure instanceof ApiError && failure.status === 401)
          void client.invalidateQueries({ queryKey: ['GET /session'] });
        setError(failure as Error);
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
      if (!signal.aborted) void follow();
    }
    void follow();
    return () => stopping.abort();
  }, [client, text, only, follows]);

  return {
    lines,
    error,
    hasOlder: !hasAll && (lines?.length ?? 0) >= BATCH,
    async loadOlder() {
      const older = await call('GET /log', { text, only, max: BATCH, before: lines?.at(-1)?._id });
      setHasAll(older.length < BATCH);
      setLines((known) => merged(known, older));
    },
  };
}

function merged(known: LogLine[] = [], more: LogLine[]): LogLine[] {
  return [...new Map([...more, ...known].map((line) => [line._id, line])).values()].sort((a, b) =>
    a._id < b._id ? 1 : -1,
  );
}

async function* batchesOf({ body }: Response): AsyncIterable<LogLine[]> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let chunk = await reader?.read(); chunk?.value !== undefined; chunk = await reader?.read()) {
    const texts = (rest + chunk.value).split('\n');
    rest = texts.pop() ?? '';
    for (const text of texts) yield JSON.parse(text) as LogLine[];
  }
}

function onVisibilityChange(listener: () => void): () => void {
  document.addEventListener('visibilitychange', listener);
  return () => document.removeEventListener('visibilitychange', listener);
}
