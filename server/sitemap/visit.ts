// Only a render tells whether a login, a codehook or `noindex` keeps a page from search engines.
import { AppError } from '../../data/errors.ts';
import type { Reads } from '../../helpers/kit/rendering.ts';
import type { Page } from '../../pages/page.ts';
import type { QueryWatcher } from '../../pages/render/run-task.ts';
import { syntheticRequest } from '../../pages/render/synthetic-request.ts';
import type { PageResponse } from '../../pages/response.ts';
import { addressIn, findPage } from '../hosting/address.ts';
import { parametersOf } from '../http/parameters.ts';
import { splitTarget } from '../http/target.ts';
import type { Site } from '../sites/site.ts';

export type Visit =
  /** No page has this address, though a hook's route may. */
  | { outcome: 'no page' }
  /** `refused` is a login, a redirect or a denial. `unlisted` is a 404, an error, `noindex`, or a type other than HTML. */
  | { outcome: 'refused' | 'unlisted' }
  | { outcome: 'shown'; page: Page; body: string };

/** Renders an address as a visitor who is not signed in gets it. */
export async function visit(
  site: Site,
  target: string,
  reads: Reads,
  onQuery?: QueryWatcher,
): Promise<Visit> {
  const [config, pages] = await Promise.all([site.config(), site.pages.currentSet()]);
  const { path, search } = splitTarget(target);
  const address = addressIn(path, config);
  const first = findPage(address, pages, config.home);
  if (!first) return { outcome: pages.allRoutes(address.segments) ? 'refused' : 'no page' };

  const given = { path, locale: address.locale, params: parametersOf(new URLSearchParams(search)) };
  try {
    for (let match: typeof first.fallback = first; match; match = match.fallback) {
      const { page, pathparams } = match;
      if (!page.public) return { outcome: 'refused' };
      const request = syntheticRequest('sitemap', { ...given, pathparams });
      const response = await site.pages.render({ page, pages, config, request, reads, onQuery });
      if (!response) continue;
      return isIndexable(response)
        ? { outcome: 'shown', page, body: response.body }
        : failure(response.status);
    }
    return failure(404);
  } catch (error) {
    if (!(error instanceof AppError) || error.status > 500) throw error;
    reads.volatile();
    if (error.status === 500)
      site.log.warn(`The sitemap leaves out ${path}: ${error.detail ?? error.message}`);
    return failure(error.status);
  }
}

function failure(status: number): Visit {
  const isRefusal = status >= 300 && status < 404 && status !== 400;
  return { outcome: isRefusal ? 'refused' : 'unlisted' };
}

function isIndexable({ status, type, headers, body }: PageResponse): boolean {
  const robots = (body.match(/<meta\s[^<>]*>/gi) ?? []).filter((tag) =>
    /name\s*=\s*["']?robots\b/i.test(tag),
  );
  return (
    status === 200 &&
    isHtml(headers.get('content-type')?.[0] ?? type) &&
    ![...robots, ...(headers.get('x-robots-tag') ?? [])].some((rule) => /\b(noindex|none)\b/i.test(rule))
  );
}

export function isHtml(type: string): boolean {
  return /^(text\/html|application\/xhtml\+xml)\b/.test(type);
}
