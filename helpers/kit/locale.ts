import type { Render } from './rendering.ts';

/** The locale for dates and sorting: the request's language, which for the default one the site's `locale` refines. */
export function formattingLocaleOf({ config, request }: Render): string {
  return request.locale === config.locales[0] ? config.locale : request.locale;
}
