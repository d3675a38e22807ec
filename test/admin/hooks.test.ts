import { describe, expect, test } from 'vitest';
import {
  button,
  codeEditor,
  expectAccessible,
  expectText,
  hasChromium,
  useBrowser,
  writeCode,
} from '../support/browser.ts';
import { publicPage, useSite } from '../support/server.ts';

const greeting = (word: string) =>
  `Cloud.get('/greet', (req, res) => { console.log(req.params.say); res.send('${word}'); });`;

describe.runIf(hasChromium)('hooks in the browser', () => {
  const site = useSite('sqlite', {
    'hooks/greet.js': greeting('hello'),
    'hooks/work.js': `Cloud.cron('tidy', '0 3 1 1 *', () => {}); Cloud.on('paid', () => {});`,
    'pages/api/ping.hbs': publicPage(
      `//#!/javascript\nconst onGET = (req, res) => res.end({ text: 'pong' });`,
    ),
    'data/posts.json': [{}, {}, {}, {}, {}, {}],
  });
  const open = useBrowser(site);

  test('a cron and a listener are each named once', async () => {
    const tab = await open('/hooks');
    await expect.poll(() => tab.locator('.registration code').allInnerTexts()).toContain('tidy 0 3 1 1 *');
    expect((await tab.getByRole('main').innerText()).match(/tidy|paid/g)).toEqual(['paid', 'tidy']);
  });

  test('break a hook, mend it, and try it', async () => {
    const tab = await open('/hooks?path=greet.js', { as: 'developer', refusals: [422] });
    await writeCode(codeEditor(tab), `${greeting('hello')}\nconst = 1;`);
    await expectText(tab.locator('.problems'), 'Line 2: Expected identifier');

    await writeCode(codeEditor(tab), `${greeting('broken')}\n\nmissing();`);
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('alert'), 'hooks/greet.js:3');
    await expectText(tab.locator('.problems'), 'Line 3');
    await expectAccessible(tab);
    await site.visitor.get('/cloud/routes/greet').expect(200, 'hello');

    await writeCode(codeEditor(tab), `${greeting('mended')}\nCloud.before('created', 'posts', () => {});`);
    await tab.keyboard.press('ControlOrMeta+s');
    await expectText(tab.getByRole('region', { name: 'Tools' }), 'before POST');
    await button(tab, 'Try GET /cloud/routes/greet').click();
    await button(tab, 'Send').click();
    await expectText(tab.getByRole('region', { name: 'Response' }), 'mended');
    await expectAccessible(tab);
  });

  test('a route page is listed with the routes, and can be tried', async () => {
    const tab = await open('/hooks');
    await button(tab, 'Try /api/ping').click();
    await button(tab, 'Send').click();
    await expectText(tab.getByRole('region', { name: 'Response' }), 'pong');
  });

  test('the console completes a snippet, and keeps its result and output', async () => {
    const tab = await open('/hooks/console');
    await writeCode(codeEditor(tab, 'Snippet'), `console.log('th' + 'inking'); 7 * await new Cloud`);
    await tab.keyboard.type('.Que');
    await tab.getByRole('option', { name: 'Query' }).click();
    await tab.keyboard.type('po');
    await tab.getByRole('option', { name: /^posts/ }).click();
    await tab.keyboard.press('ControlOrMeta+End');
    await tab.keyboard.insertText('.count()');
    await tab.keyboard.press('ControlOrMeta+Enter');
    await expect.poll(() => tab.locator('.result').allInnerTexts()).toEqual(['42']);
    await tab.reload();
    await expectText(tab.getByRole('list', { name: 'Results' }), 'thinking');
  });

  test("the log shows a visitor's text as it happens, as text", async () => {
    const tab = await open('/log');
    const say = '<img src=x onerror=alert(1)>';
    await expectText(tab.locator('h1'), 'Log');
    await site.visitor.get('/cloud/routes/greet').query({ say });
    await expectText(tab.getByRole('list', { name: 'Log lines' }), say);
    expect(await tab.locator('main img').count()).toBe(0);
  });
});
