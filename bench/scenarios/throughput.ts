import { join } from 'node:path';
import { startBlog } from '../blog.ts';
import { atLeast, checkSameContent, figureOf, measureInRounds, type Target } from '../compare.ts';
import type { Finding } from '../finding.ts';
import { inScratchFolder, writeSite } from '../pagehook.ts';
import { makePosts } from '../posts.ts';
import { startPocketBase } from '../baselines/pocketbase.ts';
import { startBaseline, withServers, type BenchServer } from '../servers.ts';
import { page, workloads, type Workload } from '../workloads.ts';
import { fetchText } from '../wrk.ts';

const POSTS = 10_000;
const BASELINES = { bareNode: 'bare Node', plainExpress: 'plain Express', pocketBase: 'PocketBase' };
type Baseline = keyof typeof BASELINES;

/** Pagehook beside PocketBase, a server written by hand, and bare node:http. */
export function run(): Promise<Finding[]> {
  return inScratchFolder((folder) =>
    withServers(async (keep) => {
      const pagehook = keep(await startBlog(folder, POSTS));
      const pocketBase = keep(await startPocketBase(folder, makePosts(POSTS)));
      const plainExpress = keep(await startBaseline('plain-express', folder, folder));
      await fetchText(plainExpress.url, { path: '/rest/posts', body: JSON.stringify(makePosts(POSTS)) });
      const files = await writeSite(join(folder, 'files'), {
        [page.path]: await fetchText(pagehook.url, page),
      });
      const bareNode = keep(await startBaseline('bare-node', files, folder));

      console.log('Requests a second, and the 99th percentile:\n');
      console.log('| Work | Pagehook | Bare Node | Plain Express | PocketBase |\n|---|---|---|---|---|');
      const findings: Finding[] = [];
      for (const workload of workloads) {
        const baselines = {
          bareNode: workload.goals.bareNode ? bareNode : undefined,
          plainExpress,
          pocketBase,
        };
        findings.push(...(await compare(workload, pagehook, baselines)));
      }
      console.log();
      return findings;
    }),
  );
}

async function compare(
  workload: Workload,
  pagehook: BenchServer,
  servers: Record<Baseline, BenchServer | undefined>,
): Promise<Finding[]> {
  const { name, mix, goals } = workload;
  const mixes = {
    bareNode: mix,
    plainExpress: workload.plainExpress ?? mix,
    pocketBase: workload.pocketBase ?? mix,
  };
  const baselines = (Object.keys(BASELINES) as Baseline[]).flatMap((baseline) => {
    const server = servers[baseline];
    return server ? [{ name: baseline, urls: [server.url], mix: mixes[baseline] }] : [];
  });
  const targets: Target[] = [{ name: 'Pagehook', urls: [pagehook.url], mix }, ...baselines];
  await checkSameContent(targets);

  const [ours, ...theirs] = await measureInRounds(targets);
  const results = new Map(baselines.map((baseline, index) => [baseline.name, theirs[index]]));
  const figures = [ours, ...(Object.keys(BASELINES) as Baseline[]).map((baseline) => results.get(baseline))];
  console.log(`| ${name} | ${figures.map((figure) => (figure ? figureOf(figure) : '')).join(' | ')} |`);
  return [...results].map(([baseline, result]) =>
    atLeast(
      `${name}: against ${BASELINES[baseline]}`,
      (ours?.perSecond ?? NaN) / (result?.perSecond ?? NaN),
      goals[baseline],
    ),
  );
}
