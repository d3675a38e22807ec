import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { startBlog } from '../blog.ts';
import { checkSameContent, figureOf, measureInRounds } from '../compare.ts';
import type { Finding } from '../finding.ts';
import { withMongodb } from '../mongodb.ts';
import { inScratchFolder, type Pagehook } from '../pagehook.ts';
import { withServers } from '../servers.ts';
import { workloads } from '../workloads.ts';

const POSTS = 10_000;

/** The same work on MongoDB, through one node and through two. All share this machine. */
export function run(): Promise<Finding[]> {
  return withMongodb((url) =>
    inScratchFolder((folder) =>
      withServers(async (keep) => {
        async function startNode(name: string, database: string, posts: number): Promise<Pagehook> {
          await mkdir(join(folder, name));
          return keep(await startBlog(join(folder, name), posts, ['--db', `${url}/${database}`]));
        }
        const alone = [await startNode('alone', 'one', POSTS)];
        const pair = [await startNode('first', 'two', POSTS), await startNode('second', 'two', 0)];

        const findings: Finding[] = [];
        for (const { name, mix } of workloads) {
          const targets = [alone, pair].map((nodes) => ({
            name: `${nodes.length}`,
            urls: nodes.map((node) => node.url),
            mix,
          }));
          await checkSameContent(targets);
          findings.push({
            what: `${name}: one node; two nodes`,
            measured: (await measureInRounds(targets)).map(figureOf).join('; '),
          });
        }
        return findings;
      }),
    ),
  );
}
