import { readdir } from 'node:fs/promises';
import { cpus, totalmem } from 'node:os';
import { printFindings, type Finding } from './finding.ts';

const folder = new URL('scenarios/', import.meta.url);
const HEADLINE = 'real-site';
const known = [...new Set([HEADLINE, ...(await readdir(folder)).map((file) => file.replace(/\.ts$/, ''))])];
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !known.includes(name));
if (unknown !== undefined)
  throw new Error(`There is no scenario "${unknown}". There are: ${known.join(', ')}.`);

console.log(
  `${cpus().length} × ${cpus()[0]?.model ?? ''}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}\n`,
);
for (const name of asked.length > 0 ? asked : known) {
  const { run } = (await import(new URL(`${name}.ts`, folder).href)) as { run: () => Promise<Finding[]> };
  console.log(`## ${name}\n`);
  printFindings(await run());
}
