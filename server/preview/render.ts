import type { RecordPreview } from '../../data/collections/versions/previews.ts';
import type { SiteData } from '../../data/sites/site-data.ts';
import type { PreviewMode } from '../../pages/preview/mode.ts';
import { syntheticRequest } from '../../pages/render/synthetic-request.ts';
import type { Page } from '../../pages/page.ts';
import type { PageResponse } from '../../pages/response.ts';
import type { Match } from '../../pages/routes.ts';
import type { SitePages } from '../../pages/site-pages.ts';
import { addressIn, findPage, isApiPath } from '../hosting/address.ts';
import { parametersOf } from '../http/parameters.ts';
import { checkPath, splitTarget } from '../http/target.ts';

export interface PreviewedSite extends Pick<SiteData, 'config' | 'collections' | 'expiring'> {
  pages: SitePages;
}

/** Renders an address as an anonymous visitor would get it with the record in place. Undefined means not found. */
export async function renderAt(
  site: PreviewedSite,
  address: string,
  { reads }: Pick<RecordPreview, 'reads'>,
  mode?: PreviewMode,
): Promise<PageResponse | undefined> {
  const { path, search } = splitTarget(address);
  checkPath(path);
  const config = await site.config();
  const pages = await site.pages.currentSet();
  const params = parametersOf(new URLSearchParams(search));
  const routed = addressIn(path, config);

  async function render(match: Match<Page> | undefined): Promise<PageResponse | undefined> {
    if (!match?.page.public) return undefined;
    const { page, pathparams, fallback } = match;
    const request = {
      ...syntheticRequest('preview', { path, locale: routed.locale, params, pathparams }),
      root: routed.root,
    };
    const response = await site.pages.render({ page, pages, config, request, preview: { reads, mode } });
    return response ?? render(fallback);
  }
  return isApiPath(path) ? undefined : render(findPage(routed, pages, config.home));
}
