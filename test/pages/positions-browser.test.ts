import { chromium, type Browser, type Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { chromiumPath, hasChromium } from '../support/browser.ts';
import { publicPage, useSite } from '../support/server.ts';

const RUN = 'top.ran=1';
const TEXTS = [
  '\\',
  `;${RUN}//`,
  `");${RUN};("`,
  `');${RUN};('`,
  `\`+(${RUN})+\``,
  `\${${RUN}}`,
  '$',
  `{${RUN}}`,
  `</script><script>${RUN}</script>`,
  '<!--<script>',
  `*/${RUN}/*`,
  `\n${RUN}\u2028${RUN}\r`,
  `/;${RUN};/`,
  `&quot;);${RUN}//`,
  `%27);${RUN}//`,
  `x onclick=${RUN}`,
  `</style></textarea>--><img src=/none onerror=${RUN}>`,
  'Tom & Åse\'s "tea" 😀 100% #1\u0001',
  '',
];

/** Each hands the text `V` to `got`. Scripts run as the page loads, and the rest on a click. */
const ARRIVALS = [
  '<script>got("V")</script>',
  "<script>got('V')</script>",
  '<script>got(`V`)</script>',
  '<script>got(`${ V }`)</script>',
  '<script>got(V)</script>',
  '<script>got(["V","V"][1])</script>',
  '<script>got(`VV`.slice(V.length))</script>',
  '<script>/* V */ got(V) // V\n</script>',
  '<script>got(/^V$/u.exec(V)[0])</script>',
  '<script>got(JSON.parse("{{tojson this}}"))</script>',
  '<script type="application/ld+json">["V", V]</script><script>got(JSON.parse(document.currentScript.previousSibling.text)[0])</script>',
  '<svg><script>got("V")</script></svg>',
  `<button onclick="got('V')"></button>`,
  "<button onclick='got(V)'></button>",
  '<button onclick=got(V)></button>',
  '<button onclick="got(&quot;V&quot;)"></button>',
  '<script>got("{{include "value"}}")</script>',
];

const INERT = `<p class=V id=a>V</p><!-- V --><textarea>V</textarea><style>p { color: V; content: "V"; top: url(#V) }</style>
  <button style="color: V" title="{{markdown this}}"></button><iframe srcdoc="V<script>V</script>"></iframe>`;

const LINKS = [
  '<a href="{{a}}{{b}}">',
  '<a href={{a}}{{b}}>',
  '<a href="{{@root.root}}{{#if a}}{{a}}{{/if}}{{b}}">',
  '<a href="{{a}}:{{b}}">',
];
const ADDRESSES = [
  { a: `javascript:${RUN}`, b: '' },
  { a: '', b: ` JAVA\tSCRIPT:${RUN}` },
  { a: 'java', b: `script:${RUN}` },
  { a: 'javascript', b: `:${RUN}` },
  { a: 'javascript', b: RUN },
];

const forEachOf = (collection: string, field: string, body: string) =>
  publicPage(
    `{{#context}}{"all": {"collection": "${collection}", "hints": {"$orderby": {"n": 1} } } }{{/context}}
    <script>seen = []; got = (text) => void seen.push(text)</script>
    {{#each ${field}}}${body.replaceAll('V', '{{this}}')}{{/each}}`,
  );

describe.runIf(hasChromium)("a visitor's text in Chromium", () => {
  const site = useSite('sqlite', {
    'data/texts.json': [{ n: 1, texts: TEXTS }],
    'data/addresses.json': ADDRESSES.map((address, n) => ({ n, ...address })),
    'pages/value.hbs': '{{this}}',
    'pages/inert.hbs': forEachOf('texts', 'all.0.texts', INERT),
    'pages/raw.hbs': forEachOf('texts', 'all.0.texts', '{{{this}}}'),
    'pages/script-link.hbs': forEachOf('texts', 'all.0.texts', `<a href="javascript:got('V')">link</a>`),
    'pages/links.hbs': forEachOf('addresses', 'all', LINKS.join('</a>')),
    ...Object.fromEntries(
      ARRIVALS.map((body, index) => [`pages/arrival-${index}.hbs`, forEachOf('texts', 'all.0.texts', body)]),
    ),
  });
  let browser: Browser;
  let tab: Page;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: chromiumPath });
    tab = await browser.newPage();
  });
  afterAll(() => browser?.close());

  async function visit(path: string): Promise<{ seen: unknown[]; ran: boolean }> {
    await tab.goto(site.url + path);
    return tab.evaluate(`for (const button of document.querySelectorAll('button')) button.click();
      ({ seen, ran: 'ran' in top })`);
  }

  test.each(ARRIVALS.map((body, index) => [body, index]))('arrives exactly in %s', async (_body, index) => {
    expect(await visit(`/arrival-${index}`)).toEqual({ seen: TEXTS, ran: false });
  });

  test("arrives exactly in the author's own javascript: link", async () => {
    await visit('/script-link');
    for (const index of TEXTS.keys()) {
      await tab.evaluate(`document.links[${index}].click()`);
      await tab.waitForFunction(`seen.length > ${index}`);
    }
    expect(await tab.evaluate("({ seen, ran: 'ran' in top })")).toEqual({ seen: TEXTS, ran: false });
  });

  test('does not run anywhere else, though it does between three braces', async () => {
    expect((await visit('/inert')).ran).toBe(false);
    expect(await tab.locator('p[id=a]').count()).toBe(TEXTS.length);
    expect((await visit('/raw')).ran).toBe(true);
  });

  test('gives no link the scheme javascript:, however it is split', async () => {
    await visit('/links');
    const schemes: string[] = await tab.evaluate('[...document.links].map((link) => link.protocol)');
    expect(schemes).toHaveLength(LINKS.length * ADDRESSES.length);
    expect(schemes).not.toContain('javascript:');
  });
});
