import { atLeast, figureOf, measureInRounds } from '../compare.ts';
import type { Finding } from '../finding.ts';
import { withPagehook, type Pagehook } from '../pagehook.ts';

const MANY = 50_000;
const MIN_RATIO = 0.8;

/** A third each of plain rules, patterns and query strings. */
function siteWith(count: number): Record<string, string | object> {
  const from = (n: number): string => [`/old/${n}`, `/section-${n}/:slug`, `/?p=${n}`][n % 3] ?? '';
  const rules = Array.from({ length: count }, (_, n) => ({ from: from(n), to: `/new/${n}` }));
  return { 'pages/index.hbs': '---\npublic: true\n---\nHome', 'redirects.json': rules };
}

/** What the number of redirects costs a request that looks for one. */
export function run(): Promise<Finding[]> {
  return withPagehook(siteWith(3), (few) => withPagehook(siteWith(MANY), (many) => compare(few, many)));
}

async function compare(...servers: Pagehook[]): Promise<Finding[]> {
  const paths = { 'A redirect': '/section-1/{n}', 'A cached page with a query string': '/?utm_source={n}' };
  const findings: Finding[] = [];
  for (const [name, path] of Object.entries(paths)) {
    const results = await measureInRounds(servers.map(({ url }) => ({ name, urls: [url], mix: [{ path }] })));
    const [few = NaN, many = NaN] = results.map(({ perSecond }) => perSecond);
    findings.push(
      { what: `${name} with 3 redirects; with 50,000`, measured: results.map(figureOf).join('; ') },
      atLeast(`${name}: 50,000 redirects against 3`, many / few, MIN_RATIO),
    );
  }
  return findings;
}
