// Reads what the plug-ins Yoast SEO and Rank Math keep in a post's custom fields.
import type { Seo } from '../content.ts';
import { plainTextOf } from '../text.ts';

/** This site adds its own name to a title. */
const SITE_VARIABLE = /%%?(sep|sitename|sitedesc|page)%%?/g;

export function seoOf(fields: ReadonlyMap<string, string>, title: string): Seo {
  function filled(yoast: string, rankMath: string): string {
    const pattern = fields.get(`_yoast_wpseo_${yoast}`) ?? fields.get(`rank_math_${rankMath}`) ?? '';
    const text = plainTextOf(pattern.replace(SITE_VARIABLE, ''))
      .replace(/%%?title%%?/g, () => title)
      .replace(/ [|–—-]$/, '');
    // Only the old site could fill in its other variables.
    return text === title || /%[a-z_]{2,}[\w()-]*%/.test(text) ? '' : text;
  }
  return {
    title: filled('title', 'title'),
    description: filled('metadesc', 'description'),
    noindex:
      fields.get('_yoast_wpseo_meta-robots-noindex') === '1' ||
      (fields.get('rank_math_robots') ?? '').includes('"noindex"'),
  };
}
