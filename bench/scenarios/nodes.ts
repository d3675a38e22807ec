// How soon a change on one node is in effect on another.
import { execFile } from 'node:child_process';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { median, type Finding } from '../finding.ts';
import { withMongodb } from '../mongodb.ts';
import { inScratchFolder, startPagehook, writeSite, type Pagehook } from '../pagehook.ts';
import { KEY, withServers } from '../servers.ts';

const ROUNDS = process.env.BENCH_SHORT ? 3 : 10;
const GOAL_MS = 1000;
const GIVE_UP_MS = 10_000;

const page = (source: string): string => `---\npublic: true\n---\n${source}`;
const route = (text: string): string => `Cloud.get('/text', (req, res) => res.json('${text}'));`;
const files = {
  'pages/notes.hbs': page(
    '{{#context}}{"all": {"collection": "notes"}}{{/context}}{{#each all}}{{text}}{{/each}}',
  ),
  'collections/notes.json': {},
};

/** Makes a change that contains `text`, and returns the path at which it will be visible. */
type Change = (text: string) => Promise<string>;

function changesOn(node: Pagehook, site: string): Record<string, Change> {
  async function push(path: string, content: string): Promise<void> {
    await writeSite(site, { [path]: content });
    await promisify(execFile)(process.execPath, [
      'dist/pagehook.js',
      'push',
      site,
      '--url',
      node.url,
      '--key',
      KEY,
    ]);
  }
  return {
    record: (text) => node.call('/rest/notes', { text }).then(() => '/notes'),
    key: async (name) =>
      `/rest/_keys?apikey=${(await node.call<{ key: string }>('/rest/_keys', { name })).key}`,
    page: (text) => push('pages/text.hbs', page(text)).then(() => '/text'),
    hook: (text) => push('hooks/text.js', route(text)).then(() => '/cloud/routes/text'),
  };
}

/** The time from the change's acknowledgement until the other node serves it. */
async function lagMs(change: Change, other: Pagehook, text: string): Promise<number> {
  const path = await change(text);
  const changedAt = performance.now();
  const isShown = async (): Promise<boolean> => (await (await fetch(other.url + path)).text()).includes(text);
  while (!(await isShown()) && performance.now() - changedAt < GIVE_UP_MS) await delay(2);
  return Math.round(performance.now() - changedAt);
}

async function measure(one: Pagehook, other: Pagehook, site: string): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const [name, change] of Object.entries(changesOn(one, site))) {
    const lags: number[] = [];
    for (let round = 0; round < ROUNDS; round++) lags.push(await lagMs(change, other, `${name}-${round}.`));
    findings.push({
      what: `A ${name} is in effect on the other node: median and worst of ${ROUNDS}`,
      measured: `${median(lags)} ms, ${Math.max(...lags)} ms`,
      goal: `under ${GOAL_MS} ms`,
      isMet: Math.max(...lags) < GOAL_MS,
    });
  }
  return findings;
}

export function run(): Promise<Finding[]> {
  return withMongodb((url) =>
    inScratchFolder((folder) =>
      withServers(async (keep) => {
        const site = await writeSite(join(folder, 'site'), files);
        async function startNode(name: string): Promise<Pagehook> {
          await mkdir(join(folder, name));
          return keep(await startPagehook(join(folder, name), ['--db', `${url}/bench`, '--site', site]));
        }
        return measure(await startNode('one'), await startNode('other'), site);
      }),
    ),
  );
}
