import type { Midnight } from '../../data/collections/dates/midnights.ts';
import { AppError } from '../../data/errors.ts';
import type { Catalog } from '../../data/locales/translate.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import { EarlyReply } from '../../helpers/kit/errors.ts';
import { noteMidnights } from '../../helpers/kit/midnights.ts';
import type { PassRead, Render, SourceLine, VisibleRequest } from '../../helpers/kit/rendering.ts';
import type { Task } from '../../helpers/kit/tasks.ts';
import type { MarkdownCache } from '../../helpers/prose/cache.ts';
import type { PositionCache } from '../compile/escaping/site-analysis.ts';
import type { TemplateCache } from '../compile/template.ts';
import type { PageSet } from '../page-set.ts';
import type { Page } from '../page.ts';
import { finishPreview } from '../preview/finish.ts';
import type { PreviewMode } from '../preview/mode.ts';
import { pageResponse, replyResponse, type PageResponse } from '../response.ts';
import { TIME_SLICE_EXCEEDED, type Budget } from './budget.ts';
import { locate } from './locate.ts';
import { createPass } from './pass.ts';
import { createTaskList, type Started } from './task-list.ts';
import { sourceLineOf, trackReads, type Cursor } from './tracking.ts';

/** The input of a render. All but `pages` is plain data, which can be sent to a thread. */
export interface RenderInput {
  page: Page;
  pages: PageSet;
  config: SiteConfig;
  request: VisibleRequest;
  variables: Record<string, unknown>;
  strings: Catalog;
  /** Those in `variables` and in the member's record. */
  midnights: Midnight[];
  /** The time at which the render began, which every pass takes as the current time. */
  now: number;
  /** Digests of the texts that were too costly for Markdown in earlier renders. */
  costlyTexts: ReadonlySet<string>;
  previewMode: PreviewMode | undefined;
}

/** Every side effect of a render goes through this interface, so that a thread can forward it to the main thread. */
export interface Host {
  runTask: (task: Task, at: SourceLine) => Started;
  note: (read: PassRead) => void;
  log: (line: string) => void;
  noteCostly: (digest: string) => void;
}

interface Tools {
  host: Host;
  budget: Budget;
  templateOf: TemplateCache;
  positionsOf: PositionCache;
  markdownCache: MarkdownCache;
}

/** Runs passes until one has the result of every task. Resolves to undefined when a required query found nothing. */
export async function renderInPasses(subject: RenderInput, tools: Tools): Promise<PageResponse | undefined> {
  const { page, pages, variables, request, previewMode } = subject;
  const { host, budget, templateOf, positionsOf } = tools;
  const cursor: Cursor = { page, tag: undefined };
  const tasks = createTaskList((task) => {
    if (task.kind === 'query') budget.countQuery();
    return host.runTask(task, sourceLineOf(cursor));
  });
  const positions = positionsOf(pages);
  const render = renderOf(subject, tools, tasks, cursor);
  const parts = { page, pages, render, cursor, variables, templateOf, positions };
  noteMidnights(subject.midnights, render);

  try {
    for (;;) {
      const { pass, run } = createPass(parts);
      const outcome = attempt(run);
      const running = tasks.takeRunning();
      // A pass that started a task left something out, so its text or its error is discarded.
      if (running) {
        await budget.wait(running);
        continue;
      }

      for (const line of pass.logLines) host.log(line);
      if ('text' in outcome) {
        budget.checkSize(Buffer.byteLength(outcome.text));
        if (pass.isNotFound) return undefined;
        const text =
          previewMode && page.type === 'text/html'
            ? finishPreview(outcome.text, previewMode, parts)
            : outcome.text;
        return pageResponse(page.type, text, [...pass.replies.values()]);
      }
      if (outcome.error instanceof EarlyReply) return replyResponse(outcome.error.reply);
      if (pass.isNotFound && !isAuthFailure(outcome.error)) return undefined;
      throw outcome.error;
    }
  } catch (error) {
    throw locate(error, page, undefined, request);
  }
}

function renderOf(
  subject: RenderInput,
  { host, budget, markdownCache }: Tools,
  tasks: Render['tasks'],
  cursor: Cursor,
): Render {
  const { config, strings, costlyTexts } = subject;
  const { request, reads, now, timed, linkParameters, isFromRequest } = trackReads(
    subject,
    cursor,
    host.note,
  );
  const memo = new Map<string, unknown>();
  function once<T>(key: string, make: () => T): T {
    if (!memo.has(key)) memo.set(key, make());
    return memo.get(key) as T;
  }

  return {
    config,
    request,
    tasks,
    strings,
    reads,
    trusted: new WeakSet(),
    hasReadRequest: false,
    checkTime: budget.checkTime,
    remainingMs: budget.remainingMs,
    checkSize: budget.checkSize,
    withinTime: budget.withinTime,
    needThread: budget.needThread,
    tryWithin: budget.tryWithin,
    costlyTexts: { has: (digest) => costlyTexts.has(digest), add: host.noteCostly },
    markdownCache,
    once,
    now,
    timed,
    linkParameters,
    isFromRequest,
  };
}

function attempt(run: () => string): { text: string } | { error: unknown } {
  try {
    return { text: run() };
  } catch (error) {
    if (error === TIME_SLICE_EXCEEDED) throw error;
    return { error };
  }
}

/** These errors win over the 404 of a required query. Any other error is probably caused by the missing record. */
function isAuthFailure(error: unknown): boolean {
  return error instanceof AppError && (error.status === 401 || error.status === 429);
}
