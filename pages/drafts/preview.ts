import { AppError, messageOf, SourceError } from '../../data/errors.ts';
import { splitLocale } from '../../data/locales/locales.ts';
import type { Json } from '../../data/json.ts';
import type { Credentials, PageRequest, Reads, SourceLine } from '../../helpers/kit/rendering.ts';
import { PageDependencies, type Variation } from '../cache/page-dependencies.ts';
import type { Page } from '../page.ts';
import { LocatedError } from '../render/locate.ts';
import type { QueryWatcher } from '../render/run-task.ts';
import { syntheticRequest } from '../render/synthetic-request.ts';
import type { PageResponse } from '../response.ts';
import { pagesWith, problemOf, type Draft, type DraftParts, type Problem } from './draft.ts';

/** The GET request that a preview simulates. */
export interface PreviewRequest {
  /** The page to render, such as one that inherits the draft. By default the draft itself. */
  show?: string | undefined;
  /** By default the page's name, with `pathparams` filled in. */
  path?: string | undefined;
  query?: Record<string, string | string[]> | undefined;
  pathparams?: Record<string, string> | undefined;
  /** Basic authentication credentials, for `#auth`. */
  credentials?: Credentials | undefined;
}

export interface QueryReport {
  key: string;
  /** The name of the page whose `#context` ran the query. */
  page: string;
  collection: string;
  query: Json;
  hints: Json;
  result?: unknown;
  error?: string;
  ms: number;
}

/** What the page cache would do with the same render for a visitor. */
export type CacheReport =
  | {
      isCached: true;
      until: number | undefined;
      parameters: Variation['parameters'];
      /** The tag because of which the page is cached only for visitors who are not signed in. */
      visitorAt: SourceLine | undefined;
    }
  | { isCached: false; reason: string; at: SourceLine | undefined };

type Outcome = { response: PageResponse; cache: CacheReport } | { status: number; problem: Problem };

export type Preview = Outcome & { queries: QueryReport[]; ms: number };

export async function previewDraft(
  draft: Draft,
  previewRequest: PreviewRequest,
  parts: DraftParts,
): Promise<Preview> {
  const startedAt = performance.now();
  const queries: QueryReport[] = [];
  const reads = new PageDependencies(parts.data.changes, { isAnonymous: !previewRequest.credentials });
  const outcome = await render(draft, previewRequest, parts, reads, reportingTo(queries)).then(
    (response): Outcome => ({ response, cache: cacheReportOf(reads) }),
    (error: unknown) => failureOf(error, draft),
  );
  return { ...outcome, queries, ms: msSince(startedAt) };
}

async function render(
  draft: Draft,
  previewRequest: PreviewRequest,
  parts: DraftParts,
  reads: Reads,
  onQuery: QueryWatcher,
): Promise<PageResponse> {
  const pages = await pagesWith(draft, parts);
  const name = previewRequest.show ?? draft.content.name;
  const page = pages.find(name);
  if (!page) throw new AppError(404, `The page "${name}" does not exist.`);
  if (pages.roleOf(page) === 'codehook') {
    throw new AppError(422, `"${name}" is a codehook. Preview it through a page that runs it.`);
  }
  if (!page.public) reads.volatile('is private');
  const config = await parts.data.config();
  const response = await parts.render({
    page,
    pages,
    config,
    request: requestFor(page, previewRequest, config.locales),
    reads,
    onQuery,
  });
  if (!response) throw new AppError(404, 'A required query found nothing, so a visitor gets the 404 page.');
  return response;
}

function requestFor(
  { name }: Page,
  { path, query = {}, pathparams = {}, credentials }: PreviewRequest,
  locales: readonly string[],
): PageRequest {
  const filled = name.replace(/:([a-z_]\w*)/gi, (pattern, parameter: string) =>
    Object.hasOwn(pathparams, parameter) ? encodeURIComponent(pathparams[parameter] ?? '') : pattern,
  );
  const address = path ?? `/${filled.replace(/^\//, '')}`;
  return syntheticRequest('preview', {
    path: address,
    locale: splitLocale(locales, address).locale,
    params: query,
    pathparams,
    credentials,
  });
}

function reportingTo(queries: QueryReport[]): QueryWatcher {
  return ({ key, page, entry: { collection, query, hints } }, result) => {
    const startedAt = performance.now();
    const report: QueryReport = { key, page, collection, query, hints, ms: 0 };
    const end = (outcome: Partial<QueryReport>): unknown =>
      Object.assign(report, outcome, { ms: msSince(startedAt) });
    queries.push(report);
    result.then(
      ({ value }) => end({ result: value }),
      (error: unknown) => end({ error: messageOf(error) }),
    );
  };
}

function cacheReportOf(reads: PageDependencies): CacheReport {
  const { volatility, volatileAt, visitorAt, expiresAt, variation } = reads;
  if (volatility) {
    return { isCached: false, reason: volatility.reason ?? 'may differ for each request', at: volatileAt };
  }
  return {
    isCached: true,
    until: expiresAt < Infinity ? expiresAt : undefined,
    parameters: variation.hasLinks ? 'all' : variation.parameters,
    visitorAt,
  };
}

function failureOf(error: unknown, { content }: Draft): Outcome {
  if (!(error instanceof AppError)) throw error;
  const { status, detail, message } = error;
  if (error instanceof LocatedError) return { status, problem: problemOf(error.sourceError) };
  const sourceError =
    error instanceof SourceError ? error : new SourceError(content.path, undefined, detail ?? message);
  return { status, problem: problemOf(sourceError) };
}

function msSince(start: number): number {
  return Math.round((performance.now() - start) * 10) / 10;
}
