import { withFileVersions } from '../../data/media/replacements.ts';
import type { SiteData } from '../../data/sites/site-data.ts';
import type { Renderer } from './renderer.ts';

/**
 * Brings the addresses in a rendered page up to date, wherever they came from: a template, rich text or Markdown. So no
 * template has to know that a file can be replaced.
 */
export function finishingAddresses(render: Renderer, { media: { replacements } }: SiteData): Renderer {
  return async (job) => {
    const response = await render(job);
    if (!response?.body.includes('/media/')) return response;
    job.reads?.table(replacements.table);
    return { ...response, body: withFileVersions(response.body, await replacements.current()) };
  };
}
