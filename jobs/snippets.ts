import { allOf, equals, everything } from '../data/query/tree.ts';
import { AppError } from '../data/errors.ts';
import { cacheUntilChanged } from '../data/store/cached.ts';
import type { Piece } from '../data/store/piece.ts';
import { siteIdOf, siteTable } from '../data/store/tables.ts';
import type { JobsContext } from './context.ts';
import { startRun } from './runs/new-runs.ts';
import { hasEnded, settled, type Run, type WritesFor } from './runs/run-record.ts';

export const SNIPPET_QUEUE = { kind: 'console', name: 'snippet' } as const;

/** What a snippet has printed so far, and its result or its error once it has ended. */
export interface Transcript {
  output: { level: string; text: string }[];
  /** How many lines came before those in `output`. */
  droppedLines: number;
  result?: string | undefined;
  error?: string | undefined;
}

interface Snippet extends Transcript {
  code: string;
  /** Who started it. */
  by: string;
  hasBegun: boolean;
}

/**
 * The console's background snippets. API keys, hooks and event listeners can read a run, so a snippet's code and
 * transcript are kept in a table beside it, which only the console reads.
 */
export interface Snippets {
  /** Returns the id of the snippet's run, which the other methods take. */
  start(snippet: Pick<Snippet, 'code' | 'by'>, alongside: WritesFor): Promise<string>;
  get(id: string): Promise<Snippet>;
  /** Returns true to one caller only, who may then run the code. */
  begin(id: string): Promise<boolean>;
  save(id: string, transcript: Transcript): Promise<void>;
  hasAny(): Promise<boolean>;
  close(): void;
}

export function createSnippets(context: JobsContext): Snippets {
  const { store } = context;
  const { snippets } = context.tables;
  const any = cacheUntilChanged(
    store,
    [snippets.table],
    async () => (await store.count(snippets.table, everything)) > 0,
  );

  return {
    hasAny: any.current,
    close: any.close,

    async start({ code, by }, alongside) {
      const transcript: Transcript = { output: [], droppedLines: 0 };
      const stored = { by, code: JSON.stringify(code), transcript: JSON.stringify(transcript) };
      const { _id: id } = await startRun(context, { ...SNIPPET_QUEUE, input: null }, (run) => [
        snippets.inserting({ _id: run._id, run: run._id, hasBegun: false, ...stored }),
        ...alongside(run),
      ]);
      return id;
    },

    async get(id) {
      const stored = await snippets.get(id);
      if (!stored) throw new AppError(404, `There is no background snippet with the id "${id}".`);
      const { by, hasBegun, code, transcript } = stored;
      return { by, hasBegun, code: JSON.parse(code) as string, ...(JSON.parse(transcript) as Transcript) };
    },

    async begin(id) {
      const filter = allOf(equals('_id', id), equals('hasBegun', false));
      const beginning = snippets.updating({ filter, limit: 1 }, (stored) => ({ ...stored, hasBegun: true }));
      return (await snippets.commit(beginning)).ids.length > 0;
    },

    async save(id, given) {
      const transcript = JSON.stringify(given);
      await snippets.commit(
        snippets.updating({ filter: equals('_id', id), limit: 1 }, (stored) => ({ ...stored, transcript })),
      );
    },
  };
}

/** A snippet that an archive holds as unfinished may have run since, so it is canceled. Any other run is returned as it is. */
export function canceledIfSnippet(run: Run): Run {
  const isUnfinished = run.kind === SNIPPET_QUEUE.kind && !hasEnded(run);
  return isUnfinished ? settled(run, { status: 'canceled', finishedAt: Date.now() }) : run;
}

/** Applies `canceledIfSnippet` to the runs in a piece of a backup. */
export function withSnippetsCanceled(piece: Piece): Piece {
  if (piece.kind !== 'documents' || piece.table !== siteTable(siteIdOf(piece.table) ?? '', 'runs'))
    return piece;
  const texts = piece.texts.map((text) => JSON.stringify(canceledIfSnippet(JSON.parse(text) as Run)));
  return { ...piece, texts };
}
