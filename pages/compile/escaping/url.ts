// Escaping in URLs. A value is printed as in any attribute, unless it would give the URL a scheme that runs code.
// Schemes are checked against a denylist, because sites link to apps (`whatsapp:`, `zoommtg:`) that no allowlist has.

import type { Printing } from '../../../helpers/kit/position.ts';
import type { Spot, UrlUse } from './spot.ts';

/** The state of a URL whose scheme is not settled yet. */
export interface UrlState {
  language: 'url';
  use: UrlUse;
  /** The author's text since the start, or else `EARLIER_VALUE` and the text since that value. */
  lead: string;
}

const INERT_URL = 'about:invalid';

const EARLIER_VALUE = '*';
/** Stands for any start after which no scheme is risky, and no host is named. */
export const SETTLED = './';
const RISKY_SCHEMES = ['javascript:', 'vbscript:', 'data:'];
/** Longer than any scheme and media type that is looked at. */
const HEAD_LENGTH = 100;

/** Browsers drop tabs and line breaks anywhere in a URL, and spaces and control characters before it. */
function headOf(url: string): string {
  const start = url.search(/[^\0- ]/);
  if (start < 0) return '';
  return url
    .slice(start)
    .replace(/[\t\n\r]/g, '')
    .slice(0, HEAD_LENGTH)
    .toLowerCase();
}

/** A `data:` URL can hold a document with scripts, unless its type is complete and is none of these. */
function isActiveData(head: string, use: UrlUse): boolean {
  if (use === 'media' || !head.startsWith('data:')) return false;
  const type = /^[^,;]*(?=[,;])/.exec(head)?.[0];
  return (
    use === 'script' || type === undefined || /html|[+/]xml *$|xsl|script|multipart|unknown|\*/.test(type)
  );
}

/** Once the scheme is settled, gives what the rest is: the `code` of a `javascript:` URL, or another language. */
export function scanUrl(
  state: UrlState,
  text: string,
): UrlState | { code: string } | { language: 'plain' | 'unknown' } {
  const lead = state.lead + headOf(text);
  const letters = lead.replace(EARLIER_VALUE, '');
  if (letters.startsWith('javascript:')) return { code: text.slice(text.indexOf(':') + 1) };
  const fits = (scheme: string): boolean =>
    letters === lead ? scheme.startsWith(letters) : scheme.includes(letters);
  // After one slash, another would begin the name of a host.
  if (RISKY_SCHEMES.some(fits) || (state.use === 'script' && letters === '/')) return { ...state, lead };
  return { language: /[,;]/.test(lead) && isActiveData(lead, state.use) ? 'unknown' : 'plain' };
}

export function urlAfterValue(state: UrlState): UrlState {
  return { ...state, lead: EARLIER_VALUE };
}

/**
 * Returns the filter for values at one spot. A scheme may be split over several values, so `printing` keeps its start.
 */
export function urlFilter(
  { before, use = 'link' }: Spot,
  following: string,
): (text: string, printing: Printing) => string {
  // The author may supply the end of the scheme, as in `{{scheme}}://{{host}}`.
  const ending = /^[a-z\0]*:/i.exec(following)?.[0].replaceAll('\0', '').toLowerCase();
  const isWhole = before.every((lead) => lead === '') && /^["'][\s/>]/.test(following);
  const endOfType = /^[,;]/.exec(following)?.[0] ?? '';

  const hasScheme = before.some((lead) => lead.includes(':'));

  function isRisky(head: string): boolean {
    if (ending && [head + ending, `${head}:`].some((scheme) => RISKY_SCHEMES.includes(scheme))) return true;
    if (isActiveData(head + endOfType, use)) return true;
    const doesNothing = isWhole && /^javascript:(void\(0\))?;?$/.test(head);
    return !doesNothing && /^(java|vb)script:/.test(head);
  }

  return (text, printing) => {
    // No scheme has a slash in it, and none that is risky has an "h".
    if (use !== 'script' && !hasScheme && !printing.urlStart.includes(':') && /^[/h]/.test(text)) {
      printing.urlStart = SETTLED;
      return text;
    }
    const own = headOf(text);
    const heads = before.map((lead) => lead.replace(EARLIER_VALUE, () => printing.urlStart) + own);
    const namesHost = (head: string): boolean => /^([a-z][\w+.-]*:|[/\\]{2})/.test(head);
    const loadsForeignScript = use === 'script' && heads.some(namesHost) && printing.isFromRequest(text);
    const isRefused = loadsForeignScript || heads.some(isRisky);
    const open = heads.filter((head) => RISKY_SCHEMES.some((scheme) => scheme.startsWith(head)));
    printing.urlStart = isRefused ? SETTLED : (open.sort((a, b) => b.length - a.length)[0] ?? SETTLED);
    return isRefused ? INERT_URL : text;
  };
}

/** Any part of such a list may begin a URL, or go on with one that another value began. */
export function urlListFilter(text: string): string {
  const parts = text
    .replace(/[\t\n\r]/g, '')
    .toLowerCase()
    .split(':')
    .slice(0, -1);
  const isRisky = parts.some((part, index) => {
    const scheme = /[a-z\d]*$/.exec(part.slice(-HEAD_LENGTH))?.[0] ?? '';
    const mayGoOn = index === 0 && scheme === part;
    return RISKY_SCHEMES.some((risky) => (mayGoOn ? risky.endsWith(`${scheme}:`) : risky === `${scheme}:`));
  });
  return isRisky ? INERT_URL : text;
}
