import { median, type Finding } from '../finding.ts';
import { withPagehook, type Pagehook } from '../pagehook.ts';
import { makePosts } from '../posts.ts';
import { fetchText } from '../wrk.ts';

const SIZES = [100, 1000, 10_000];
const TRIES = 15;
/** Ten times the rows may take this many times as long. */
const MAX_STEP = 15;

/** Matches every post, and differs for each request, so that neither the page nor a query's result comes from a cache. */
const UNCACHED = '"title": {"$ne": "{{params.rows}} {{params.turn}}"}';

const rows = (each: string): string => `---\npublic: true\n---
{{#context}}{"posts": {"collection": "posts", "query": { ${UNCACHED} }, "hints": {"$max": {{params.rows}} }}}{{/context}}
{{#each posts}}${each}{{/each}}`;

const files = {
  'site.json': { settings: { limits: { queriesPerRender: 20_000 } } },
  'collections/posts.json': {},
  'pages/plain.hbs': rows('<li>{{title}}: {{summary}}</li>'),
  'pages/loop.hbs': rows('{{include "row"}}'),
  'pages/row.hbs': `{{#context}}{"same": {"collection": "posts", "query": {"slug": "{{slug}}", ${UNCACHED} }, "as": "one"}}{{/context}}
<li>{{same.title}}</li>`,
};

/** How a render's time grows with its size. */
export function run(): Promise<Finding[]> {
  return withPagehook(files, async (server) => {
    await server.call('/rest/posts', makePosts(Math.max(...SIZES)));
    const findings: Finding[] = [];
    for (const [page, name] of Object.entries({
      plain: 'A list',
      loop: 'A list with a query for each row',
    })) {
      const times: number[] = [];
      // The largest first, so that the small ones run on code that is warm.
      for (const size of SIZES.toReversed()) times.unshift(await renderMs(server, page, size));
      const steps = times.slice(1).map((ms, index) => ms / (times[index] ?? NaN));
      findings.push({
        what: `${name}, of 100, 1,000 and 10,000 rows`,
        measured: times.map((ms) => `${ms.toFixed(1)} ms`).join(', '),
        goal: `each at most ${MAX_STEP} × the last`,
        isMet: steps.every((step) => step <= MAX_STEP),
      });
    }
    return findings;
  });
}

async function renderMs({ url }: Pagehook, page: string, size: number): Promise<number> {
  const times: number[] = [];
  for (let turn = 0; turn < TRIES; turn++) {
    const startedAt = performance.now();
    const text = await fetchText(url, { path: `/${page}?rows=${size}&turn=${turn}` });
    times.push(performance.now() - startedAt);
    if (text.split('<li>Notes').length !== size + 1) throw new Error(`/${page} did not show ${size} rows.`);
  }
  return median(times);
}
