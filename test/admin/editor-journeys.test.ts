import type { Page } from 'playwright-core';
import sharp from 'sharp';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { useAdminApi } from '../support/admin.ts';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { publicPage, useSite } from '../support/server.ts';

const DAY_MS = 86_400_000;

const show = `{{#context}}{
  "shows": { "collection": "shows", "query": { "slug": "{{pathparams.slug}}" } },
  "menu": { "collection": "menu" }
}{{/context}}
<!doctype html><title>The Playhouse</title>
<nav>{{#each menu}}<span>{{text}}</span> {{/each}}</nav>
{{#each shows}}<h1>{{name}}</h1>{{#each poster}}<img src="/media/{{this}}" alt="Poster" width="200">{{/each}}{{{about}}}{{/each}}`;

describe.runIf(hasChromium)("an editor's journeys", () => {
  const site = useSite('sqlite', {
    'collections/shows.json': {
      label: 'Shows',
      title: 'name',
      drafts: true,
      url: '/shows/:slug',
      fields: {
        name: { type: 'text', label: 'Title', required: true },
        slug: { type: 'slug', label: 'Web address', from: 'name' },
        poster: { type: 'image', many: false },
        about: { type: 'richtext' },
      },
    },
    'collections/menu.json': { sortable: true, title: 'text', fields: { text: { type: 'text' } } },
    'collections/home.json': {
      label: 'Home page',
      single: true,
      fields: { star: { type: 'lookup', collection: 'shows' }, intro: { type: 'text' } },
    },
    'pages/index.hbs': publicPage(
      '{{#context}}{"home": {"collection": "home"} }{{/context}}<p>{{home.0.intro}}</p>',
    ),
    'data/menu.json': [{ text: 'Tickets' }, { text: 'Visit' }, { text: 'Support' }],
    'pages/show.hbs': publicPage(show, 'name: /shows/:slug'),
  });
  const open = useBrowser(site);
  const admin = useAdminApi(site, 'editor');

  const field = (tab: Page, name: string) => tab.getByRole('textbox', { name, exact: true });
  const preview = (tab: Page) => tab.locator('iframe:not([hidden])').contentFrame();
  const visit = async (slug: string) => (await site.visitor.get(`/shows/${slug}`)).text;
  const addShow = async (record: object): Promise<string> =>
    (await site.operator.post('/rest/shows').send(record).expect(201)).body._id;
  const expectFocus = (tab: Page, path: string) =>
    tab.locator(`[data-field="${path}"]:focus-within`).waitFor();

  async function schedule(tab: Page): Promise<void> {
    await button(tab, 'Schedule').click();
    await expectAccessible(tab);
    await button(tab.getByRole('dialog'), 'Schedule').click();
    await expectText(tab.getByRole('main'), 'will be published on');
  }

  /** Moves the server's clock past what the tab has scheduled, and then brings the editor back to the tab. */
  async function letTwoDaysPass(tab: Page): Promise<void> {
    const { now } = Date;
    const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() + 2 * DAY_MS);
    onTestFinished(() => clock.mockRestore());
    // Any new schedule makes the queue look at the time.
    const other = await addShow({ name: 'Revival' });
    await site.operator.post(`/rest/shows/${other}/_unpublish`).send({ at: '2099-01-01T00:00' }).expect(200);
    const isDue = ({ at, error }: { at: string; error: unknown }) => !error && Date.parse(at) < Date.now();
    await expect
      .poll(async () => (await admin.read('GET /record-schedules', {})).rows.some(isDue))
      .toBe(false);
    await tab.evaluate("dispatchEvent(new Event('visibilitychange'))");
  }

  test('write an item with a picture, preview it, click to edit, schedule it, and see it go live', async () => {
    const tab = await open('/collections/shows', { as: 'editor' });
    await tab.getByRole('link', { name: /^New / }).click();
    await field(tab, 'Title').fill('The Tempest');
    await field(tab, 'About').fill('A storm, an island, and a wedding.');
    const buffer = await sharp({ create: { width: 400, height: 300, channels: 3, background: 'teal' } })
      .png()
      .toBuffer();
    await tab
      .locator('[data-field=poster] input[type=file]')
      .setInputFiles({ name: 'storm.png', mimeType: 'image/png', buffer });

    await preview(tab).getByRole('img', { name: 'Poster' }).waitFor();
    await expectText(tab.getByRole('main'), 'Draft saved');
    expect(await visit('the-tempest')).not.toContain('The Tempest');
    await expectAccessible(tab);

    // Playwright cannot aim at a frame that is scaled down, as the desktop's is.
    await button(tab, 'Phone').click();
    await preview(tab).getByText('A storm').click();
    await expectFocus(tab, 'about');
    await preview(tab).getByRole('img').click();
    await expectFocus(tab, 'poster');
    await preview(tab).getByRole('heading').click();
    await expectFocus(tab, 'name');
    await tab.keyboard.press('End');
    await tab.keyboard.type(' Returns');
    await preview(tab).getByRole('heading', { name: 'The Tempest Returns' }).waitFor();

    await schedule(tab);
    expect(await visit('the-tempest-returns')).not.toContain('The Tempest');
    await letTwoDaysPass(tab);
    await expect.poll(() => tab.locator('.screen-head .badge').allInnerTexts()).toEqual(['Published']);
    expect(await visit('the-tempest-returns')).toMatch(
      /<h1>The Tempest Returns<\/h1><img src="\/media\/\w{24}"/,
    );
    expect(await field(tab, 'Web address').inputValue()).toBe('the-tempest-returns');
  });

  test('a schedule that fails says so, and the draft is kept', async () => {
    const tab = await open('/collections/shows/records/new', { as: 'editor' });
    await field(tab, 'Title').fill('Macbeth');
    await field(tab, 'Web address').fill('scottish-play');
    await schedule(tab);
    await addShow({ name: 'Another', slug: 'scottish-play' });
    await letTwoDaysPass(tab);
    await expectText(tab.getByRole('alert'), 'This was not published');
    await expectText(tab.getByRole('alert'), 'Web address');
    await expectAccessible(tab);
    await button(tab, 'Dismiss').click();
    await expect.poll(() => tab.locator('.screen-head .badge').allInnerTexts()).toEqual(['Draft']);
    expect(await field(tab, 'Title').inputValue()).toBe('Macbeth');
  });

  test("on a phone, a click on the preview's menu opens that record, and no typing is lost", async () => {
    const id = await addShow({ name: 'Hamlet' });
    const phone = { viewport: { width: 390, height: 800 }, colorScheme: 'dark' } as const;
    const tab = await open(`/collections/shows/records/${id}`, { as: 'editor', ...phone });
    await button(tab, 'Preview').click();
    await preview(tab).getByRole('heading').click();
    await expectFocus(tab, 'name');
    await field(tab, 'Title').fill('Hamlet, uncut');
    expect(await tab.evaluate('document.documentElement.scrollWidth')).toBe(390);
    await expectAccessible(tab);

    await button(tab, 'Preview').click();
    await preview(tab).getByText('Tickets').click();
    await expectFocus(tab, 'text');
    await field(tab, 'Text').fill('Box office');
    await button(tab, 'Edit').waitFor();
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('status'), 'Saved');
    await tab.getByRole('link', { name: 'Back', exact: true }).click();
    expect(await field(tab, 'Title').inputValue()).toBe('Hamlet, uncut');
    expect(await visit('hamlet')).toMatch(/Box office.*<h1>Hamlet<\/h1>/s);
  });

  test('a notice about a field goes once the field is mended, and the published page can be opened', async () => {
    const tab = await open('/collections/shows/records/new', { as: 'editor', refusals: [400] });
    const view = tab.getByRole('link', { name: 'View on the site' });
    await field(tab, 'About').fill('A comedy.');
    await button(tab, 'Publish').click();
    await expectText(tab.getByRole('alert'), 'Title: fill this in.');
    await field(tab, 'Title').fill('Twelfth Night');
    await tab.getByText('Some fields need attention').waitFor({ state: 'hidden' });
    await expectText(tab.getByRole('main'), '/shows/twelfth-night');
    expect(await view.count()).toBe(0);

    await button(tab, 'Publish').click();
    expect(await view.getAttribute('href')).toBe(`${site.url}/shows/twelfth-night`);
    await expectAccessible(tab);
    await field(tab, 'Web address').fill('what-you-will');
    await view.waitFor({ state: 'hidden' });
  });

  test('a home page opens beside its preview, and is called by its label where it uses a record', async () => {
    const star = await addShow({ name: 'Pericles' });
    await site.operator.post('/rest/home').send({ star, intro: 'Welcome' }).expect(201);
    const tab = await open('/collections/home', { as: 'editor' });
    await preview(tab).getByText('Welcome').waitFor();

    await tab.goto(`/admin/collections/shows/records/${star}`);
    await button(tab, 'More actions').click();
    await button(tab, 'Delete').click();
    await expect
      .poll(() => tab.locator('.usage li').allTextContents())
      .toEqual([expect.stringMatching(/^Home pageHome page: Star/)]);
  });

  test('undo a published mistake', async () => {
    const id = await addShow({ name: 'King Lear', about: '<p>Opens in May.</p>' });
    const tab = await open(`/collections/shows/records/${id}`, { as: 'editor' });
    await field(tab, 'About').fill('Opens in March.');
    await button(tab, 'Publish').click();
    await expect.poll(() => visit('king-lear')).toContain('March');

    await button(tab, 'History').click();
    await tab.getByText('by editor@example.com').click();
    await expectText(tab.locator('.versions ins'), 'March');
    await tab.getByText('The first version').click();
    await expectAccessible(tab);
    await button(tab, 'Restore this version').click();
    await expectText(field(tab, 'About'), 'Opens in May.');
    await expectText(tab.getByRole('status'), 'Restored as a draft');
    expect(await visit('king-lear')).toContain('March');
    await button(tab, 'Publish').click();
    await expect.poll(() => visit('king-lear')).toContain('Opens in May.');
  });

  test('restore a deletion', async () => {
    const tab = await open(`/collections/shows/records/${await addShow({ name: 'Othello' })}`, {
      as: 'editor',
    });
    await button(tab, 'More actions').click();
    await expectAccessible(tab);
    await button(tab, 'Delete').click();
    await button(tab.getByRole('dialog'), 'Delete').click();
    await expectText(tab.getByRole('status'), 'Moved to the trash');
    expect(await visit('othello')).not.toContain('Othello');

    await tab.getByRole('link', { name: 'Trash' }).click();
    await button(tab, 'Restore Othello').waitFor();
    await expectAccessible(tab);
    await button(tab, 'Restore Othello').click();
    await expect.poll(() => visit('othello')).toContain('<h1>Othello</h1>');
  });

  test('reorder a menu', async () => {
    const tab = await open('/collections/menu', { as: 'editor' });
    await button(tab, 'Reorder').click();
    await button(tab, 'Move Support up').press('Enter');
    await expectAccessible(tab);
    await expect.poll(() => visit('any')).toMatch(/Support<\/span> <span>Visit/);
  });
});
