// Renders pages as a visitor who is not signed in gets them, and keeps what a check needs of each render.
import { AppError, CODE_FORBIDDEN } from '../../data/errors.ts';
import type { QueryEntry } from '../../helpers/queries/entry.ts';
import { PageDependencies } from '../../pages/cache/page-dependencies.ts';
import type { Page } from '../../pages/page.ts';
import { LocatedError } from '../../pages/render/locate.ts';
import { syntheticRequest } from '../../pages/render/synthetic-request.ts';
import type { Match } from '../../pages/routes.ts';
import { addressIn } from '../hosting/address.ts';
import { parametersOf } from '../http/parameters.ts';
import { definitionPath } from '../sites/folder-files.ts';
import { advice, mistake, type Finding } from './finding.ts';
import type { Subject } from './subject.ts';

export interface Visit {
  page: Page;
  url: URL;
  /** `other` is a login, a redirect or a failure, after which the page may well exist. */
  outcome: 'shown' | 'not found' | 'other';
  type: string;
  body: string;
  queries: { entry: QueryEntry; value?: unknown }[];
  findings: Finding[];
}

/** Stands for the site's own origin. Nothing is sent to it. */
export const ORIGIN = 'http://site.invalid';

export async function visit(
  subject: Subject,
  { page, pathparams }: Pick<Match<Page>, 'page' | 'pathparams'>,
  url: URL,
): Promise<Visit> {
  const { site, pages, config, folder } = subject;
  const { locale, root } = addressIn(url.pathname, config);
  const given = { path: url.pathname, locale, params: parametersOf(url.searchParams), pathparams };
  // A live site's code might write. A folder's has only a temporary store.
  const request = {
    ...syntheticRequest('check', given),
    root,
    origin: ORIGIN,
    cause: { forbidsCode: !folder },
  };
  const reads = new PageDependencies(site.changes, { isAnonymous: true });
  const result: Visit = { page, url, outcome: 'other', type: '', body: '', queries: [], findings: [] };
  try {
    const response = await site.pages.render({
      ...{ page, pages, config, request, reads },
      isQuiet: true,
      onQuery({ entry }, answer) {
        const query: Visit['queries'][number] = { entry };
        result.queries.push(query);
        answer.then(
          ({ value }) => (query.value = value),
          () => undefined,
        );
      },
    });
    if (!response) return { ...result, outcome: 'not found' };
    if (response.status === 200)
      Object.assign(result, { outcome: 'shown', type: response.type, body: response.body });
  } catch (error) {
    if (!(error instanceof AppError)) throw error;
    result.findings.push(...failureOf(error, result, subject));
  }

  if (reads.volatility && page.public) {
    const { reason = 'may differ for each request' } = reads.volatility;
    const message = `A page that runs this tag is not cached, because it ${reason}.`;
    result.findings.push(advice('not-cached', reads.volatileAt ?? { file: page.path }, message));
  }
  return result;
}

/** Without its definition, a collection's records are not what the page will really be given. */
export function readsUnloaded({ queries }: Visit, { folder }: Subject): boolean {
  return queries.some(({ entry }) => folder?.unloaded.has(definitionPath(entry.collection)));
}

function failureOf(error: AppError, visited: Visit, subject: Subject): Finding[] {
  const { page } = visited;
  const { pages, incomplete } = subject;
  if (error.name === CODE_FORBIDDEN) {
    incomplete.add(
      'Pages that run a codehook or a read hook were not rendered, since that code might write.',
    );
    return [];
  }
  // Below 500, the page has refused this request, as for a missing login or parameter.
  if (error.status < 500) return [];
  if (readsUnloaded(visited, subject)) return [];
  const { reason, ...place } =
    error instanceof LocatedError
      ? error.sourceError
      : { file: page.path, reason: error.detail ?? error.message };
  // A codehook may need a secret or a service that only the live site has.
  const mayNeedSecrets = pages
    .includesOf(page.outline)
    .codehooks.some((name) => /\benv\b|\bfetch\b|\brequest\b/.test(pages.findScript(name)?.source ?? ''));
  return [(mayNeedSecrets ? advice : mistake)('render-error', place, reason)];
}
