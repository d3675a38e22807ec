import type { Finding } from './finding.ts';
import type { Post } from './posts.ts';
import { fetchText, measure, type Measurement, type Request } from './wrk.ts';

/** A server under test (or several nodes of one), and the requests to send to it. */
export interface Target {
  name: string;
  urls: string[];
  mix: Request[];
}

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 7);
const SECONDS = Number(process.env.BENCH_SECONDS ?? 2);
const WARM_UP_SECONDS = 2;

/**
 * Returns each target's median round. Rounds are interleaved, so that a change in the machine's load affects all
 * targets equally.
 */
export async function measureInRounds(targets: Target[]): Promise<Measurement[]> {
  const results = targets.map((target) => ({ ...target, rounds: [] as Measurement[] }));
  for (const { urls, mix } of targets) await measure(urls, mix, WARM_UP_SECONDS);
  for (let round = 0; round < ROUNDS; round++) {
    for (const { urls, mix, rounds } of results) rounds.push(await measure(urls, mix, SECONDS));
  }
  return results.flatMap(
    ({ rounds }) => rounds.sort((a, b) => a.perSecond - b.perSecond)[rounds.length >> 1] ?? [],
  );
}

/** Fails unless all targets return the same content. A POST is checked by reading back what it stored. */
export async function checkSameContent(targets: Target[]): Promise<void> {
  const contents = new Map<string, string>();
  for (const { name, urls, mix } of targets) {
    const [url = ''] = urls;
    const answers: string[] = [];
    for (const request of mix) {
      const text = await fetchText(url, request);
      const id = /^\{"success":true,"id":"(\w+)"/.exec(text)?.[1];
      answers.push(
        contentOf(id ? await fetchText(url, { path: `/rest/posts/${id}`, needsKey: true }) : text),
      );
    }
    contents.set(answers.join('\n'), name);
  }
  if (contents.size === 1) return;
  throw new Error(
    `The responses differ.\n${[...contents].map(([text, name]) => `${name}: ${text}`).join('\n\n')}`,
  );
}

/** Strips ids, meta fields and response envelopes, which differ between servers. */
function contentOf(text: string): string {
  if (text.trimStart().startsWith('<')) return text.trim();
  const answer = JSON.parse(text) as Post[] | (Post & { items?: Post[] });
  const posts = Array.isArray(answer) ? answer : (answer.items ?? answer);
  return JSON.stringify(posts, ['title', 'slug', 'topic', 'rank', 'summary', 'pong']);
}

export function figureOf({ perSecond, p99Ms }: Measurement): string {
  return `${Math.round(perSecond).toLocaleString('en')}/s, ${p99Ms.toFixed(0)} ms`;
}

/** A ratio that should be at least `goal`. */
export function atLeast(what: string, ratio: number, goal: number | undefined): Finding {
  const measured = `${ratio.toFixed(2)} ×`;
  return goal === undefined
    ? { what, measured }
    : { what, measured, goal: `${goal} ×`, isMet: ratio >= goal };
}
