import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { defaultLimits } from '../data/limits.ts';
import { createProgram } from '../server/cli/program.ts';
import { examplesIn, expectExchange, manual } from './support/manual.ts';
import { startSite } from './support/server.ts';

const textOf = (page: string) => readFileSync(page, 'utf8');

test.each(manual.filter((page) => examplesIn(page).exchanges.length > 0))(
  'the examples of %s work',
  async (page) => {
    const { files, exchanges } = examplesIn(page);
    const site = await startSite('sqlite', { 'site.json': {}, ...files });
    onTestFinished(site.close);
    for (const exchange of exchanges) await expectExchange(site, exchange);
  },
);

test('every link between pages leads to a page, and to a heading of it', () => {
  const anchorsOf = (page: string) =>
    [...textOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  for (const page of ['README.md', ...manual]) {
    const prose = textOf(page).replace(/```.*?```|`.*?`/gs, '');
    for (const [link, file, anchor] of prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
      const target = file ? join(dirname(page), file) : page;
      expect(existsSync(target), `${page}: ${link}`).toBe(true);
      if (anchor) expect(anchorsOf(target), `${page}: ${link}`).toContain(anchor);
    }
  }
});

test('every row of a table has as many cells as its heading', () => {
  for (const page of ['README.md', ...manual]) {
    for (const [table] of textOf(page).matchAll(/(^\|.*\n)+/gm)) {
      const counts = table
        .trim()
        .split('\n')
        .map((row) => row.split(/(?<!\\)\|/).length);
      expect(new Set(counts).size, `${page}: ${table}`).toBe(1);
    }
  }
});

test('the table of contents lists every page of the manual', () => {
  const isListed = (page: string) => textOf('docs/README.md').includes(`(${relative('docs', page)})`);
  expect(manual.filter((page) => !isListed(page))).toEqual(['docs/README.md']);
});

test('the manual names every limit and every flag', () => {
  const commands = createProgram().commands.flatMap((command) => [command, ...command.commands]);
  const flags = commands.flatMap((command) => command.options.map((option) => option.long!));
  expect(flags.filter((flag) => !manual.some((page) => textOf(page).includes(`\`${flag}`)))).toEqual([]);
  expect(
    Object.keys(defaultLimits).filter((name) => !textOf('docs/reference/limits.md').includes(`\`${name}\``)),
  ).toEqual([]);
});
