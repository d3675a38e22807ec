import { AppError, messageOf } from '../data/errors.ts';
import { splitLocale } from '../data/locales/locales.ts';
import type { DraftParts } from './drafts/draft.ts';
import { templateNamed } from './page-lookup.ts';
import type { PageSet } from './page-set.ts';
import type { Page } from './page.ts';
import { syntheticRequest } from './render/synthetic-request.ts';

/** Renders a page by name, even a private one, outside any request. `type` is a MIME type with no parameters. */
export async function renderNamed(
  name: string,
  variables: Record<string, unknown>,
  { pages: store, data, render }: DraftParts,
): Promise<{ type: string; body: string }> {
  const pages = await store.current();
  const page = requireTemplate(name, pages);
  const config = await data.config();
  const path = `/${page.name.replace(/^\//, '')}`;
  // A mail is in the language of its variable `locale`, or else in that of its page's name.
  const locale =
    config.locales.find((code) => code === variables.locale) ?? splitLocale(config.locales, path).locale;
  const request = syntheticRequest('no request', { path, locale });
  const response = await render({ page, pages, config, request, variables });
  if (!response) throw new AppError(404, `A required query of the page "${name}" found nothing.`);
  if (response.status >= 300) {
    throw new AppError(
      422,
      `A codehook of the page "${name}" replied with status ${response.status}, so the page was not rendered.`,
    );
  }
  return { type: page.type, body: response.body };
}

function requireTemplate(name: string, pages: PageSet): Page {
  try {
    return templateNamed(name, pages);
  } catch (error) {
    throw new AppError(400, messageOf(error));
  }
}
