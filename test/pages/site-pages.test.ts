import { describe, expect, test } from 'vitest';
import { parsePageFile } from '../../pages/page-file.ts';
import { publicPage, useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';

const draft = (name: string, text: string) => ({ content: parsePageFile(`pages/${name}.hbs`, text) });

describe.each(storeKinds)("a site's pages on %s", (kind) => {
  const site = useSite(kind, {
    'site.json': { name: 'shop' },
    'data/teas.json': [{ name: 'Mate' }, { name: 'Assam' }],
    'pages/frame.hbs': '[{{{body}}}]',
    'pages/home.hbs': publicPage('{{#inherit "frame"}}{{#block "body"}}home{{/block}}{{/inherit}}'),
    'pages/other.hbs': '\n{{include "/frame"}}{{#codehook code="hook"}}{{/codehook}}',
    'pages/hook.js': 'function onGET(req, res) { res.end({}); }',
  });
  const pages = () => site.parts.sites.running()[0].pages;

  test('each save is a revision, and a save of the same text is none', async () => {
    for (const text of ['one', 'two', 'two']) await site.change({ 'pages/note.hbs': text });
    expect(await pages().revisions('note')).toMatchObject([
      { source: 'two', author: 'site folder' },
      { source: 'one' },
    ]);
  });

  test('a preview tries a draft with a request, and reports its queries', async () => {
    const text = `---\nname: /tea/:name\n---
{{#context}}{"t": {"collection": "teas", "query": {"name": "{{pathparams.name}}"}, "as": "count"} }{{/context}}
{{t}} {{request.path}} {{params.a}}`;
    const preview = await pages().preview(draft('tea', text), {
      pathparams: { name: 'Mate' },
      query: { a: 'b' },
    });
    expect(preview).toMatchObject({
      response: { status: 200, body: '\n1 /tea/Mate b' },
      queries: [{ key: 't', page: '/tea/:name', collection: 'teas', query: { name: 'Mate' }, result: 1 }],
    });
    expect((await pages().current()).has('/tea/:name')).toBe(false);
  });

  test('a draft of a layout shows through a page that inherits it, and to no visitor', async () => {
    const preview = await pages().preview(draft('frame', '<{{{body}}}>'), { show: 'home' });
    expect(preview).toMatchObject({ response: { body: '<home>' } });
    await site.visitor.get('/home').expect('[home]');
  });

  test.each([
    ['\n{{#if a}}', 422, 2, '{{#if}} has no {{/if}}.'],
    ['\n\n{{include "nope"}}', 500, 3, 'The page "nope" does not exist.'],
    [
      '{{#auth}}{"user": "a", "password": "b"}{{/auth}}',
      401,
      1,
      'This page needs a user name and a password.',
    ],
  ])('a preview of %j gives its failure', async (text, status, line, message) => {
    expect(await pages().preview(draft('new', text))).toMatchObject({
      status,
      problem: { file: 'pages/new.hbs', line, message: expect.stringContaining(message) },
    });
  });

  test.each([
    ['{{include "frame"}}{{moment}}{{include name}}', []],
    ['\n{{/if}}', [{ severity: 'error', line: 2 }]],
    [
      '---\nname: /home\n---\n',
      [{ severity: 'error', message: expect.stringContaining('clashes with "home"') }],
    ],
    [
      '{{momnet a}}\n{{include "farme"}}',
      [
        { severity: 'warning', line: 1, message: 'Missing helper: "momnet". Did you mean "moment"?' },
        { severity: 'warning', line: 2, message: 'The page "farme" does not exist. Did you mean "frame"?' },
      ],
    ],
  ])('lists the problems in %j', async (text, problems) => {
    expect(await pages().problemsIn(draft('new', text))).toMatchObject(problems);
  });

  test('a page renders by name with no request, as for a mail', async () => {
    const { renderNamed } = pages();
    expect(await renderNamed('frame', { body: 'hi' })).toEqual({ type: 'text/html', body: '[hi]' });
    await expect(renderNamed('farme', {})).rejects.toThrow('Did you mean "frame"?');
  });

  test('knows which pages lead to a page', async () => {
    expect(await pages().dependentsOf('frame')).toEqual([
      { name: 'home', line: 4, how: 'inherit' },
      { name: 'other', line: 2, how: 'include' },
    ]);
    expect(await pages().dependentsOf('hook.js')).toEqual([{ name: 'other', line: 2, how: 'codehook' }]);
  });
});
