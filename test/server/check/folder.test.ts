import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { checkFolder } from '../../../server/check/check-folder.ts';
import type { CheckReport } from '../../../server/check/finding.ts';
import { runCommand } from '../../support/process.ts';
import { publicPage, writeFiles, type Files } from '../../support/server.ts';
import { advisories, faults, faultySite, soundSite } from './sites.ts';

const BOUNDS = { maxPages: 2000, maxSeconds: 120 };
const check = (files: Files, bounds = {}) => checkFolder(writeFiles(files), { ...BOUNDS, ...bounds });
const placesIn = ({ findings }: CheckReport) =>
  findings.map(({ file, line, severity, rule }) => `${file}:${line ?? ''} ${severity} ${rule}`);
const mistakesIn = ({ findings }: CheckReport) => findings.filter(({ severity }) => severity === 'mistake');

describe('a folder with one of each fault', () => {
  let report: CheckReport;
  beforeAll(async () => void (report = await check(faultySite)));

  test.each([...faults, ...advisories].map((row, index) => [...row, index] as const))(
    '%s is %s',
    (source, rule, at, says, index) => {
      const file = `pages/case-${index}.hbs`;
      expect(report.findings.filter((finding) => finding.file === file)).toMatchObject([
        {
          ...{ rule, line: 4, column: source.indexOf(at) + 1 },
          severity: index < faults.length ? 'mistake' : 'advice',
          message: expect.stringContaining(says),
        },
      ]);
    },
  );

  test('the others are found in the file that causes them', () => {
    expect(placesIn(report).filter((place) => !place.startsWith('pages/case-'))).toEqual([
      'collections/menu.json:5 mistake unknown-collection',
      'collections/menu.json:9 mistake unknown-page',
      'data/posts.json:3 mistake broken-link',
      'hooks/count.js:2 mistake unknown-collection',
      'pages/blocks/quote.hbs:1 mistake unknown-field',
      'pages/card.hbs:2 mistake unknown-field',
      'pages/random.hbs:5 advice not-cached',
      'pages/unlinked.hbs:6 mistake render-error',
      'public/css/site.css:2 mistake missing-file',
    ]);
  });
});

test('what only looks like a mistake is not reported', async () => {
  const report = await check(soundSite);
  expect(placesIn(report)).toEqual(['pages/staff.hbs:4 advice not-cached']);
  expect(report.incomplete).toEqual([]);
});

test.each(['starter', 'bench/real-site'])('%s has no mistakes', async (folder) => {
  expect(mistakesIn(await checkFolder(folder, BOUNDS))).toEqual([]);
});

test('a file that cannot be loaded hides no other mistake, and causes none', async () => {
  const report = await check({
    'collections/posts.json': '{\n"fields": }',
    'collections/contact.json': { form: {}, feilds: {} },
    'data/tags.json': '[{',
    'redirects.json': '[{ "from": "/old" ',
    'locales/en.json': '{ "a": ',
    'hooks/lib/words.js': '\nexport const = 1;',
    'hooks/routes.js': `import { word } from './lib/words.js'; word(); Cloud.get('/hello', () => 1);`,
    'hooks/throws.js': '\n\nnothing();',
    'pages/layout.hbs': '\n{{#if a}}',
    'pages/odd.hbs': '---\npublik: true\n---\n',
    'pages/script.js': 'function onGET( {',
    'pages/timer.hbs': publicPage('{{#codehook code="script.js"}}{{/codehook}}'),
    'pages/index.hbs':
      publicPage(`{{#context}}{ "a": { "collection": "posts" }, "b": { "collection": "tags" } }{{/context}}
      {{include "layout"}}{{t "a"}}<a href="/odd"><a href="/old"><a href="/cloud/routes/hello">
      <form method="post" action="/cloud/routes/forms/contact"><a href="/nowhere">`),
  });
  expect(mistakesIn(report).map(({ file, rule }) => `${file} ${rule}`)).toEqual([
    'collections/contact.json invalid-file',
    'collections/posts.json invalid-file',
    'data/tags.json invalid-file',
    'hooks/lib/words.js invalid-file',
    'hooks/throws.js invalid-file',
    'locales/en.json invalid-file',
    'pages/index.hbs broken-link',
    'pages/layout.hbs invalid-file',
    'pages/odd.hbs invalid-file',
    'pages/script.js invalid-file',
    'redirects.json invalid-file',
  ]);
});

test('the records of a definition that cannot be loaded cause no broken links', async () => {
  const report = await check({
    'collections/posts.json': '{ "drafts": true\n"fields": {} }',
    'data/posts.json': [{ picture: 'data/media/a.jpg' }],
    'pages/index.hbs': publicPage(
      '{{#context}}{ "a": { "collection": "posts" } }{{/context}}{{#each a}}<img src="{{picture}}">{{/each}}',
    ),
  });
  expect(placesIn(report)).toEqual(['collections/posts.json:2 mistake invalid-file']);
});

test('files in the wrong folder are named', async () => {
  const misplaced = ['about.hbs', 'hook/a.js', 'layouts/main.hbs', 'posts.json', 'public/thanks.hbs'];
  const others = ['docs/notes.md', 'generators/page.hbs', 'tsconfig.json'];
  const files = Object.fromEntries([...misplaced, ...others].map((path) => [path, '{}']));
  const report = await check({ ...files, 'data/posts.json': [] });
  expect(placesIn(report)).toEqual(
    misplaced.map((path) => `${path.replace('/a.js', '')}: advice misplaced-file`),
  );
});

test('without a sound site.json the templates are still checked, and the report says what was not', async () => {
  const report = await check({ 'site.json': '{ "hoem": 1 }', 'pages/a.hbs': '{{nope 1}}<a href="/fr/a">' });
  expect(placesIn(report)).toEqual([
    'pages/a.hbs:1 mistake unknown-helper',
    'site.json:1 mistake invalid-file',
  ]);
  expect(report.incomplete).toEqual([expect.stringContaining('site.json')]);
});

test('code that needs secrets, and links to records that only the live site has, are no mistakes', async () => {
  const report = await check({
    'hooks/pay.js': `if (!process.env.PAY_KEY) throw new Error('No key');\nCloud.get('/pay', () => 1);`,
    'hooks/sheet.js': '\nconst login = JSON.parse(process.env.LOGIN);\nCloud.get("/sheet", () => login);',
    'collections/texts.json': {},
    'pages/index.hbs': publicPage(
      '<a href="/cloud/routes/pay"><a href="/cloud/routes/sheet"><a href="/imprint">',
    ),
    'pages/text.hbs': publicPage(
      '{{#context}}{ "a": { "collection": "texts", "query": { "slug": "{{pathparams.slug}}" }, "required": true } }{{/context}}',
      'name: /:slug',
    ),
  });
  expect(placesIn(report)).toEqual([
    'hooks/sheet.js:2 advice needs-secrets',
    'pages/index.hbs:4 advice broken-link',
  ]);
});

test('an endless site is checked up to the bound, which the report names', async () => {
  const files = {
    'pages/index.hbs': publicPage('<a href="/day/1">'),
    'pages/day.hbs': publicPage('<a href="/day/{{_ "add" (parseInt pathparams.n 0) 1}}">', 'name: /day/:n'),
  };
  expect(await check(files, { maxPages: 20 })).toMatchObject({
    ...{ findings: [], rendered: 20 },
    incomplete: [expect.stringContaining('limit of 20 pages')],
  });
  expect((await check(files, { maxSeconds: 0 })).incomplete).toEqual([expect.stringContaining('time limit')]);
});

test('the command exits with 1 for a mistake and 0 for advice, and leaves the folder as it was', async () => {
  const folder = writeFiles({ 'pages/index.hbs': publicPage('{{_ "random" 1 6}}') });
  const advised = await runCommand(['check', folder, '--json']);
  expect(advised.code).toBe(0);
  expect(JSON.parse(advised.stdout)).toMatchObject({ mistakes: 0, advice: 1, rendered: 1 });

  writeFiles({ 'pages/a.hbs': '{{include "indx"}}' }, folder);
  const failed = await runCommand(['check', folder]);
  expect(failed.code).toBe(1);
  expect(failed.stdout).toContain(
    `${join(folder, 'pages/a.hbs')}:1:1: mistake: The page "indx" does not exist. Did you mean "index"? [unknown-page]`,
  );
  expect(readdirSync(folder, { recursive: true }).sort()).toEqual([
    'pages',
    'pages/a.hbs',
    'pages/index.hbs',
  ]);
});
