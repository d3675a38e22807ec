import type { Response } from 'supertest';
import { describe, expect, test } from 'vitest';
import { labelOf } from '../../../data/text/label.ts';
import { useAdminApi } from '../../support/admin.ts';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const warningsOf = (response: Response): string =>
  JSON.parse(decodeURIComponent(response.get('Pagehook-Warnings') ?? '[]')).join(' ');

const WIDGET = '<script src="https://tickets.example/widget.js"></script>';

describe.each(storeKinds)("an editor's markup on %s", (kind) => {
  const fields = {
    title: { type: 'text' },
    body: { type: 'richtext' },
    notes: { type: 'markdown' },
    sections: {
      type: 'blocks',
      blocks: {
        text: { fields: { words: { type: 'richtext' } } },
        code: { fields: { words: { type: 'text' } } },
      },
    },
    asides: { type: 'richtext', many: true },
  };
  const site = useSite(kind, { 'collections/news.json': { fields, drafts: true } });
  const editor = useAdminApi(site, 'editor');
  const developer = useAdminApi(site, 'developer');
  const create = (record: object, { api } = editor) =>
    api('POST /record', { collection: 'news', fields: record });
  const change = (id: string, changes: object, version = 0) =>
    editor.api('PATCH /record', { collection: 'news', id, version, changes }).expect(200);

  test.each([
    [
      'body',
      '<h2>Cast</h2><p>A&nbsp;&amp; "B"<br><a href="/a?b=1&amp;c=2" data-record="news/1">it\'s</a></p>',
    ],
    ['body', '<figure><img src="/media/a?s=l" alt=""><figcaption>1 &lt; 2</figcaption></figure><hr>'],
    ['body', '<table><thead><tr><th colspan="2">Day</th></tr></thead></table><ol start="3"><li>x</li></ol>'],
    ['body', '<iframe src="https://www.youtube.com/embed/a" allowfullscreen></iframe>'],
    [
      'notes',
      '> 1 < 2 & `<script>`\n\n```html\n<script>go()</script>\n```\n\n- [x] [done](tel:1) <https://a.example>',
    ],
    ['notes', 'Old.[^1] <kbd>K</kbd><!-- more -->\n\n| a |\n|:-:|\n| ![b](/media/b) |\n\n[^1]: *Ibid.*'],
  ])('a harmless %s is stored as it was written: %s', async (name, text) => {
    const response = await create({ [name]: text }).expect(200);
    expect([response.body.fields[name], warningsOf(response)]).toEqual([text, '']);
  });

  test.each([
    ['body', '<p>a<script>go()</script></p>', '<p>a</p>', '<script>'],
    ['body', '<img src="/a.png" onerror="go()">', '<img src="/a.png">', 'the onerror of <img>'],
    ['body', '<a href=" jav&#x09;ascript:go()">a</a>', '<a>a</a>', 'the href of <a>'],
    ['body', '<svg onload="go()"></svg>a', 'a', '<svg>'],
    ['body', '<iframe srcdoc="<script>go()</script>"></iframe><iframe src="/"></iframe>', '', '<iframe>'],
    ['body', '<p style="color:red;position:fixed">a</p>', '<p style="color:red">a</p>', 'the style of <p>'],
    ['body', '<form><button formaction="javascript:go()">a</button></form>', 'a', '<form>, <button>'],
    ['body', '<!-- note -->a', 'a', 'a comment'],
    ['notes', '`<script>`\n\n<script>go()</script>\n\n> b', '`<script>`\n\n\n\n> b', '<script>'],
    ['notes', '- <b onclick="go()">a</b> **b**', '- <b>a</b> **b**', 'the onclick of <b>'],
    ['notes', 'See [this](javascript:go()).', 'See this.', 'a link to javascript:'],
  ])('%s loses its code, and the editor is told: %s', async (name, text, stored, told) => {
    const response = await create({ [name]: text }).expect(200);
    expect(response.body.fields[name]).toBe(stored);
    expect(warningsOf(response)).toContain(`removed from "${labelOf(name)}": ${told}`);
  });

  test.each([
    '[a][b]\n\n[b]: javascript:go()',
    '[a](java&#115;cript:go())',
    '<div>\n<img src=x onerror=go() ',
    '<div><!--><script>go()</script>--></div>',
    'a[^1]\n\n[^1]: b\n\n    <script>go()</script>',
  ])('Markdown that hides its code is cleaned or refused: %s', async (notes) => {
    const response = await create({ notes });
    if (response.status === 400) expect(response.body.list).toMatchObject([{ field: 'notes' }]);
    else expect([response.body.fields.notes === notes, warningsOf(response) === '']).toEqual([false, false]);
  });

  test('a script that was only quoted in the stored Markdown does not count as an embed', async () => {
    const { id } = (await create({ notes: `~~~\n${WIDGET}\n~~~` })).body;
    expect((await change(id, { notes: WIDGET })).body.fields.notes).toBe('');
  });

  test('rich text in a block is sanitized, even if it was stored as plain text before', async () => {
    const { id, fields } = (await create({ sections: [{ _type: 'code', words: WIDGET }] }).expect(200)).body;
    expect(fields.sections[0].words).toBe(WIDGET);
    const changed = await change(id, { sections: [{ _type: 'text', words: WIDGET }] });
    expect(changed.body.fields.sections).toEqual([{ _type: 'text', words: '' }]);
    expect(warningsOf(changed)).toContain('"Words": <script>');
  });

  test('update operators are no way around it', async () => {
    const { id } = (await create({ title: 'Old' })).body;
    const { body } = await change(id, {
      $set: { body: `a${WIDGET}` },
      $unset: { title: '' },
      $push: { asides: `b${WIDGET}` },
    });
    expect(body.fields).toEqual({ body: 'a', asides: ['b'] });
  });

  test('a draft is sanitized as it is saved', async () => {
    const draft = await editor.read('POST /draft', { collection: 'news', fields: { body: `a${WIDGET}` } });
    const { id, token } = draft;
    const saved = await editor.api('PATCH /draft', {
      collection: 'news',
      id,
      token,
      changes: { notes: `b\n\n${WIDGET}` },
    });
    expect(warningsOf(saved)).toContain('"Notes": <script>');
    expect((await site.operator.get(`/rest/news/_drafts/${id}`)).body).toMatchObject({
      body: 'a',
      notes: 'b\n\n',
    });
  });

  test.each([
    [{ sections: [{ words: WIDGET }] }, 'sections.0'],
    [{ sections: [{ _type: ['text'], words: WIDGET }] }, 'sections.0'],
    [{ sections: [[{ _type: 'other', words: WIDGET }]] }, 'sections.0'],
    [{ asides: { first: WIDGET } }, 'asides'],
    [{ notes: ['`', `\`${WIDGET}\``] }, 'notes'],
  ])(
    'a draft, which a link can show, cannot hide code in a value of the wrong shape: %j',
    async (fields, field) => {
      const { body } = await editor.api('POST /draft', { collection: 'news', fields }).expect(400);
      expect(body.list).toMatchObject([{ field }]);
    },
  );

  test("a restored version is sanitized, and so is a record that someone else deleted, but not one's own Undo", async () => {
    const { id } = (await create({ body: `a${WIDGET}` }, developer)).body;
    const record = { collection: 'news', id };
    const stored = async () => (await site.operator.get(`/rest/news/${id}`)).body.body;
    async function deleteAndRestore({ read } = editor): Promise<string> {
      await read('DELETE /records', { collection: 'news', ids: [id] });
      return warningsOf(await editor.api('POST /trash/restore', record).expect(200));
    }
    expect([await deleteAndRestore(), await stored()]).toEqual(['', `a${WIDGET}`]);
    expect([await deleteAndRestore(developer), await stored()]).toEqual([
      expect.stringContaining('<script>'),
      'a',
    ]);

    await site.operator.patch(`/rest/news/${id}`).send({ body: 'b' }).expect(200);
    const restored = await editor
      .api('POST /record/restore', { ...record, version: 0, asDraft: false })
      .expect(200);
    expect([warningsOf(restored), await stored()]).toEqual([expect.stringContaining('<script>'), 'a']);
  });

  test('an import is sanitized, and its report says so', async () => {
    const file = JSON.stringify([{ title: 'Imported', body: `<p>a</p>${WIDGET}` }]);
    const { text } = await editor
      .upload('/import', { collection: 'news', filename: 'a.json' }, file)
      .buffer(true)
      .parse((response, done) => {
        let lines = '';
        response
          .on('data', (chunk) => (lines += chunk))
          .on('end', () => done(null, Object.assign(response, { text: lines })));
      });
    expect(text).toContain('was removed from \\"Body\\": <script>');
    expect((await site.operator.get('/rest/news?q={"title":"Imported"}')).body[0].body).toBe('<p>a</p>');
  });

  test("developers and API keys write what they like, and an editor's changes keep their embeds", async () => {
    const body = `<P onclick="a()">Tickts</P>${WIDGET}`;
    expect((await site.operator.post('/rest/news').send({ body })).body.body).toBe(body);
    const { id } = (await create({ body, notes: WIDGET }, developer)).body;
    const retitled = await change(id, { title: 'New', body });
    expect([retitled.body.fields.body, retitled.body.fields.notes, warningsOf(retitled)]).toEqual([
      body,
      WIDGET,
      '',
    ]);

    const mended = await change(
      id,
      { body: `<p title='${WIDGET}'>Tickets</p>${WIDGET}<script>go()</script>` },
      1,
    );
    const noted = await change(id, { notes: `Book:\n\n${WIDGET}\n\n<script>go()</script>` }, 2);
    expect(noted.body.fields.notes).toBe(`Book:\n\n${WIDGET}\n\n`);
    expect(mended.body.fields.body).toMatch(
      /^<p title="[^"<>]*">Tickets<\/p><script src="[^"]*"><\/script>$/,
    );
  });
});
