import { describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';
import { given, mistake, testTemplates } from '../support/templates.ts';

const SLOW = '*a _b [c]('.repeat(6000);

describe.each(storeKinds)('texts that are too costly for Markdown, on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { settings: { limits: { renderMs: 60_000 } } },
    'collections/notes.json': {},
    'pages/notes.hbs': publicPage(
      `{{#context}}{"notes": {"collection": "notes", "query": {"list": "{{params.list}}"}, "hints": {"$orderby": {"n": 1} } } }{{/context}}
      {{#each notes}}{{markdown text}}{{/each}}`,
    ),
  });

  /** The page that shows these texts, and then an ordinary one. */
  async function pageWith(list: string, texts: string[]): Promise<string> {
    for (const [n, text] of [...texts, '*fine*'].entries()) {
      await site.operator.post('/rest/notes').send({ list, n, text }).expect(201);
    }
    const { text } = await site.visitor.get('/notes').query({ list }).expect(200);
    expect(text.slice(-21)).toBe('<p><em>fine</em></p>\n');
    return text.slice(0, -21).trim();
  }

  test.each([
    ['too long', '*a* '.repeat(990_000)],
    ['too dense', '*a* '.repeat(50_000)],
    ['slow to parse', SLOW],
    ['nested too deep', `${'- '.repeat(80)}a`],
    ['a table of mostly missing cells', `${'|a'.repeat(500)}\n${'|-'.repeat(500)}\n${'a\n'.repeat(500)}`],
    ['one long link used many times', `[a]: /${'x'.repeat(20_000)}\n\n${'[a] '.repeat(2000)}`],
  ])('one that is %s is shown as escaped text', async (name, text) => {
    const shown = await pageWith(name, [`${text}<script>`]);
    expect(shown === `<p>${text}&lt;script&gt;</p>`, shown.slice(0, 100)).toBe(true);
    expect(site.logText()).toContain(
      `A text of ${text.length + 8} characters in "notes" is too costly for Markdown`,
    );
  });

  test('a page of many slow ones is served', async () => {
    const texts = Array.from({ length: 40 }, (_, index) => `${index} ${SLOW}`);
    expect((await pageWith('many', texts)) === texts.map((text) => `<p>${text}</p>`).join('')).toBe(true);
  });

  test('ones that would make the page too large are cut short', async () => {
    const shown = await pageWith('large', Array<string>(5).fill('"'.repeat(1_200_000)));
    expect(shown.split('…</p>')).toHaveLength(5);
  });

  test('a long document is still converted', async () => {
    const section =
      '## Part\n\nSome *words* of an ordinary post, with a [link](/a).\n\n- one\n  - two\n\n|a|b|\n|-|-|\n|1|2|\n\n';
    expect((await pageWith('document', [section.repeat(100)])).split('<table>')).toHaveLength(101);
  });
});

describe('lists and texts that a visitor can make large', () => {
  const tooMany = { status: 500, says: 'A list exceeds the limit helperItems (100).' };
  const long = (count: number) => `(_ "repeat" "a" ${count})`;
  const site = testTemplates(
    [
      ['{{_ "size" (_ "range" params.n)}}', '100', { query: 'n=100' }],
      ['{{_ "size" (_ "range" params.n)}}', tooMany, { query: 'n=101' }],
      [`{{_ "chunk" ${long(101)} 1}}`, tooMany],
      [`{{_ "split" ${long(101)} ""}}`, tooMany],
      [`{{_ "size" (_ "split" ${long(500)} ",")}} {{_ "truncate" ${long(500)} length=4}}`, '1 a...'],
      [`${given({ rows: [{ length: 1e9 }] })}{{_ "unzip" rows}}`, tooMany],
      [
        '{{#context}}{"a": {"collection": "notes"} }{{/context}}',
        { status: 500, says: 'answerBytes', logs: '#context "a"' },
      ],
      [`${given({ list: Array(101).fill(0) })}{{sortBy list}}`, tooMany],
      ['{{#context}}{"a": [{{#each (_ "range" 99)}}{{this}},{{/each}}]}{{/context}}', tooMany],
      [
        `{{replaceAll ${long(100_000)} "a+" (_ "repeat" "$&" 100000)}}`,
        { status: 500, says: 'renderedPageBytes' },
      ],
      [
        `{{#each (_ "range" 40)}}{{${long(1e6).slice(1, -1)}}}{{/each}}`,
        { status: 500, says: 'renderedPageBytes' },
        { type: 'csv' },
      ],
      [
        '{{moment 0 format=params.f}}',
        { status: 400, says: 'up to 500 characters' },
        { query: `f=${'M'.repeat(501)}` },
      ],
      [
        '{{ifCond "a" "~" params.p}}',
        { status: 400, says: 'patternSize' },
        { query: `p=${'(.?){999}'.repeat(20)}` },
      ],
      [`{{fixedNumber 1 ${long(5000)}}}`, mistake(`not "${'a'.repeat(199)}….`)],
    ],
    {
      files: {
        'site.json': { settings: { limits: { helperItems: 100, answerBytes: 1000 } } },
        'data/notes.json': [{ text: 'a'.repeat(600) }, { text: 'b'.repeat(600) }],
        'pages/chatty.hbs': publicPage(
          '{{#each (_ "range" 50)}}{{#each (_ "range" 50)}}{{log "again"}}{{/each}}{{/each}}',
        ),
        'pages/quotes.hbs': publicPage('{{_ "repeat" "<😀" 100000}}'),
        'pages/dates.hbs': publicPage(
          '{{#each (_ "range" 30) as |a|}}{{#each (_ "range" 30) as |b|}}{{moment 0 format=(_ "join" (_ "concat" "[at] Do MMM" a b) " ")}},{{/each}}{{/each}}',
        ),
      },
    },
  );

  test('a render logs only so many lines', async () => {
    await site.visitor.get('/chatty').expect(200);
    expect(site.log.filter(({ msg }) => msg === 'again').length).toBeLessThanOrEqual(1000);
    expect(site.logText()).toContain('again');
  });

  test('a long text is escaped as a short one is', async () => {
    expect((await site.visitor.get('/quotes')).text === '&lt;😀'.repeat(100_000)).toBe(true);
  });

  test('a tag that is given ever new date formats goes on printing them', async () => {
    expect((await site.visitor.get('/dates')).text).toMatch(/^at 1st Jan 0 0,.*,at 1st Jan 29 29,$/);
  });
});
