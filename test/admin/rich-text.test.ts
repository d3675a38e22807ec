import type { Locator, Page } from 'playwright-core';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

const png = () =>
  sharp({ create: { width: 80, height: 60, channels: 3, background: 'teal' } })
    .png()
    .toBuffer();

const FROM_WORD = `<html xmlns:o="urn:schemas-microsoft-com:office:office"><head><style>p.MsoNormal {margin:0}</style></head>
<body lang=EN-GB><!--StartFragment--><h1><span style='color:#2F5496'>Spring<o:p></o:p></span></h1>
<p class=MsoNormal><b><span style='font-family:"Arial"'>Opens</span></b> on the
3<sup>rd</sup><o:p></o:p></p><p class=MsoNormal><o:p>&nbsp;</o:p></p>
<p class=MsoListParagraphCxSpFirst style='text-indent:-18pt;mso-list:l0 level1 lfo1'><![if !supportLists]><span
style='font-family:Symbol'><span style='mso-list:Ignore'>·<span>&nbsp; </span></span></span><![endif]>Hamlet</p>
<p style='mso-list:l0 level2 lfo1'><![if !supportLists]><span style='mso-list:Ignore'>1.</span><![endif]>Matinee</p>
<p style='mso-list:l0 level1 lfo1'><![if !supportLists]><span style='mso-list:Ignore'>·</span><![endif]>Lear</p>
<p class=MsoNormal><!--[if gte vml 1]><v:shape></v:shape><![endif]--><img src="file:///C:/Temp/clip_image001.png"></p>
<table class=MsoTableGrid border=1><tr><td width=300 style='padding:0'><p class=MsoNormal>Stalls</p></td></tr></table>
<!--EndFragment--></body></html>`;

const fromGoogleDocs = (image: string) =>
  `<meta charset="utf-8"><b style="font-weight:normal;" id="docs-internal-guid-1"><h2 dir="ltr"><span style="font-weight:400">Cast</span></h2><br>` +
  `<p dir="ltr"><span style="font-weight:700;font-style:italic;text-decoration:none">Ann</span><span style="font-weight:400"> in </span>` +
  `<a href="https://www.google.com/url?q=https://example.com/lear&amp;sa=D"><span style="color:#15c;text-decoration:underline">Lear</span></a></p>` +
  `<ul><li style="list-style-type:disc"><p><span>One</span></p></li><ul><li><p><span>Two</span></p></li></ul></ul>` +
  `<p><span><img src="${image}" width="602" style="margin:0"></span></p></b>`;

/** Pastes or drops HTML, or else a PNG file. */
async function transfer(target: Locator, type: 'paste' | 'drop', html?: string): Promise<void> {
  const script = `(element, [type, html, bytes]) => {
    const data = new DataTransfer();
    if (html) data.setData('text/html', html), data.setData('text/plain', 'text');
    else data.items.add(new File([new Uint8Array(bytes)], 'stage.png', { type: 'image/png' }));
    const { left, top } = element.getBoundingClientRect();
    const init = { bubbles: true, cancelable: true, clipboardData: data, dataTransfer: data, clientX: left + 200, clientY: top + 20 };
    element.dispatchEvent(type === 'paste' ? new ClipboardEvent(type, init) : new DragEvent(type, init));
  }`;
  await target.focus();
  await target.evaluate(new Function(`return ${script}`)(), [type, html, [...(await png())]]);
}

describe.runIf(hasChromium)('rich text and Markdown in the admin', () => {
  const site = useSite('sqlite', {
    'collections/news.json': { fields: { title: { type: 'text' }, body: { type: 'richtext' } } },
    'collections/shows.json': {
      url: '/shows/:slug',
      fields: { title: { type: 'text' }, slug: { type: 'text' } },
    },
    'data/shows.json': [
      { title: 'Médée', slug: 'medee' },
      { title: 'Lear', slug: 'lear' },
    ],
    'collections/notes.json': { fields: { body: { type: 'markdown' } } },
  });
  const open = useBrowser(site);

  async function edit(body: string, collection = 'news') {
    const { _id } = (await site.operator.post(`/rest/${collection}`).send({ body })).body;
    const tab = await open(`/collections/${collection}/records/${_id}`, { as: 'editor' });
    const text = tab.getByRole('textbox', { name: 'body' });
    await text.waitFor();
    async function save(): Promise<string> {
      await tab.getByText('Uploading…').waitFor({ state: 'hidden' });
      await button(tab, 'Save').click();
      const read = async () => (await site.operator.get(`/rest/${collection}/${_id}?metafields=true`)).body;
      await expect.poll(async () => (await read())._version).toBe(1);
      return (await read()).body.replaceAll(/[0-9a-f]{24}/g, 'ID');
    }
    return { tab, text, save };
  }

  async function link(tab: Page, address: string): Promise<void> {
    await button(tab, 'Link').click();
    await tab.getByRole('textbox', { name: 'Address' }).fill(address);
    await button(tab, 'Add link').click();
  }

  test('an editor writes a heading, a link, a list, a table and a captioned image', async () => {
    const { media } = site.parts.sites.running()[0];
    const { _id } = await media.add({ name: 'cast.png', type: 'image/png', bytes: [await png()] });
    await media.setDetails(_id, { alt: 'The cast', caption: 'First night' });
    const { tab, text, save } = await edit('');
    await text.click();
    await button(tab, 'Heading').click();
    await tab.keyboard.type('Hamlet\n');
    await link(tab, 'example.com/book');
    await text.pressSequentially(' now\n');
    await button(tab, 'Bulleted list').click();
    await tab.keyboard.type('One\n\n');
    await button(tab, 'Image').click();
    await tab.getByRole('button', { name: 'cast.png' }).click();
    await button(tab, 'Table').click();
    for (const tool of ['Remove column', 'Remove column', 'Remove row', 'Header row'])
      await button(tab, tool).click();
    await tab.keyboard.type('Day');
    await expectAccessible(tab);
    expect(await save()).toBe(
      '<h2>Hamlet</h2><p><a href="https://example.com/book">example.com/book</a> now</p><ul><li>One</li></ul>' +
        '<figure><img src="/media/ID?w=1600" alt="The cast"><figcaption>First night</figcaption></figure>' +
        '<table><thead><tr><th>Day</th></tr></thead><tbody><tr><td></td></tr></tbody></table>',
    );
  });

  test('the selected words become a link to a record, which is found by its title', async () => {
    const { tab, text, save } = await edit('<p>Book now</p>');
    await text.press('ControlOrMeta+a');
    await link(tab, 'medee');
    await tab.getByText('or choose a page below').waitFor();
    await tab.getByRole('button', { name: 'Lear Shows' }).waitFor({ state: 'hidden' });
    await expectAccessible(tab);
    await tab.getByRole('button', { name: 'Médée' }).click();
    expect(await save()).toBe('<p><a data-record="shows/ID" href="/shows/medee">Book now</a></p>');
  });

  test('a paste from Word keeps its structure, and says that its picture was left out', async () => {
    const { tab, text, save } = await edit('');
    await transfer(text, 'paste', FROM_WORD);
    await tab.getByText('could not be pasted').waitFor();
    expect(await save()).toBe(
      '<h2>Spring</h2><p><strong>Opens</strong> on the 3<sup>rd</sup></p>' +
        '<ul><li>Hamlet<ol><li>Matinee</li></ol></li><li>Lear</li></ul><table><tbody><tr><td>Stalls</td></tr></tbody></table>',
    );
  });

  test('a paste from Google Docs keeps its structure, and its picture is uploaded', async () => {
    const { text, save } = await edit('');
    await transfer(
      text,
      'paste',
      fromGoogleDocs(`data:image/png;base64,${(await png()).toString('base64')}`),
    );
    await text.locator('img[src*="/media/"]').waitFor();
    expect(await save()).toBe(
      '<h2>Cast</h2><p><strong><em>Ann</em></strong> in <a href="https://example.com/lear">Lear</a></p>' +
        '<ul><li>One<ul><li>Two</li></ul></li></ul><p><img src="/media/ID?w=1600"></p>',
    );
  });

  test('a dropped image is uploaded, and can be described', async () => {
    const { tab, text, save } = await edit('<p>Look</p>');
    await transfer(text, 'drop');
    await text.locator('img[src*="/media/"]').click();
    await button(tab, 'Alt text').click();
    await tab.getByRole('textbox', { name: 'Alt text' }).fill('The stage');
    await button(tab, 'Done').click();
    expect(await save()).toBe('<p>Look<img src="/media/ID?w=1600" alt="The stage"></p>');
  });

  test('a value whose edits are all undone is not rewritten', async () => {
    const body = "<P><B>Old</B> <a href='/a' target=_blank>link</a></P>\n<table><tr><td>1</td></tr></table>";
    const { tab, text, save } = await edit(body);
    await text.getByText('Old').click();
    await tab.keyboard.type('x');
    await button(tab, 'Undo typing').click();
    await tab.getByLabel('title').fill('Retitled');
    expect(await save()).toBe(body);
  });

  test('markup that the editor cannot show opens as source, and a script that is added there is reported', async () => {
    const body = '<p class="lead">Book</p><script src="https://tickets.example/a.js"></script>';
    const { tab, text, save } = await edit(body);
    await tab.getByText('opens as HTML').waitFor();
    expect(await text.inputValue()).toBe(body);
    for (const other of [
      '<p style="color:red">a</p>',
      '<!-- a -->',
      '<div>a</div>',
      '<p><code><b>a</b></code></p>',
    ]) {
      await text.fill('<p>a</p>');
      await tab.getByText('opens as HTML').waitFor({ state: 'hidden' });
      await text.fill(other);
      await tab.getByText('opens as HTML').waitFor();
    }
    await text.fill(`${body}<script>go()</script>`);
    expect(await save()).toBe(body);
    await expectText(tab.getByRole('alert'), 'was removed from "Body": <script>');
    await expect.poll(() => text.inputValue()).toBe(body);
    await expectAccessible(tab);
  });

  test('special formatting is removed only once the editor has agreed', async () => {
    const { tab, save } = await edit('<div style="color:red">Sold <b>out</b></div>');
    await button(tab, 'Write').click();
    await button(tab, 'Remove it').click();
    await button(tab, 'HTML').waitFor({ state: 'hidden' });
    expect(await save()).toBe('<p>Sold <strong>out</strong></p>');
  });

  test('the Markdown toolbar formats the selection, and inserts links and images', async () => {
    const { tab, text, save } = await edit('Hamlet', 'notes');
    await text.selectText();
    await button(tab, 'Bold').click();
    await button(tab, 'Heading').click();
    await tab.keyboard.type('\n');
    await link(tab, 'box@example.com');
    await transfer(text, 'paste');
    await expect.poll(() => text.inputValue()).toContain('/media/');
    await expectAccessible(tab);
    expect(await save()).toBe(
      '## **Hamlet**\n[box@example.com](mailto:box@example.com)![](/media/ID?w=1600)',
    );
  });
});
