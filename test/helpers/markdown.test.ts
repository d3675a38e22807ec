import { describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../support/server.ts';
import { testTemplates, type Row } from '../support/templates.ts';

const converts = (text: string, html: string, tag = '{{markdown params.text}}'): Row => [
  tag,
  html,
  { query: `text=${encodeURIComponent(text)}` },
];

testTemplates([
  converts('# Tides\n*High* & low', '<h1>Tides</h1>\n<p><em>High</em> &amp; low</p>\n'),
  converts('*a*', '<p><em>a</em></p>\n', '{{{markdown params.text}}}'),
  converts('```js\n1 < 2\n```', '<pre><code class="language-js">1 &lt; 2\n</code></pre>\n'),
  converts('a<script>run()</script>', '<p>a</p>\n'),
  converts('<img src="/a.png" onerror="run()">', '<img src="/a.png" />'),
  converts('[a](javascript:run())', '<p><a>a</a></p>\n'),
  converts(
    '<iframe src="/x"></iframe>',
    '<iframe src="/x"></iframe>',
    '{{markdown params.text unsafe=true}}',
  ),
  converts('<h2 id="fees">Fees</h2><a name="top"></a>', '<h2 id="fees">Fees</h2><a name="top"></a>'),
  converts('[Text us](sms:+4712345678)', '<p><a href="sms:+4712345678">Text us</a></p>\n'),
  converts(
    '<video controls poster="/a.jpg" onplay="run()"><source src="/a.mp4"></video>',
    '<p><video controls="" poster="/a.jpg"><source src="/a.mp4" /></video></p>\n',
  ),
  converts('<audio src="/a.mp3"></audio>', '<p><audio src="/a.mp3"></audio></p>\n'),
  converts('<video src="javascript:run()" poster="javascript:run()"></video>', '<p><video></video></p>\n'),
  converts(
    "# What's *new*?\n# What's new\n## Q&A, på 日本語\n## Fees {#cost}\n## !",
    '<h1 id="whats-new">What\'s <em>new</em>?</h1>\n<h1 id="whats-new-1">What\'s new</h1>\n' +
      '<h2 id="qa-på-日本語">Q&amp;A, på 日本語</h2>\n<h2 id="cost">Fees</h2>\n<h2>!</h2>\n',
    '{{markdown params.text anchors=true}}',
  ),
  // Each text starts afresh, and the same text is cached apart for each set of options.
  converts(
    '# A<i onclick="a">',
    '<h1 id="a">A<i></i></h1>\n<h1>A<i></i></h1>\n<h1 id="a">A<i onclick="a"></h1>\n',
    '{{markdown params.text anchors=true}}{{markdown params.text}}{{markdown params.text anchors=true unsafe=true}}',
  ),
  converts('{{db}}', '<p>{{db}}</p>\n'),
  converts('<i>', '<h2>&lt;i&gt;</h2>\n', '{{#markdown}}\n    ## {{params.text}}\n{{/markdown}}'),
  ['[{{markdown missing}}]', '[]'],
  ['{{markdown "*a*"}}', '&lt;p&gt;&lt;em&gt;a&lt;/em&gt;&lt;/p&gt;\n', { type: 'xml' }],
  ['"{{markdown "a"}}"', '"<p>a</p>\\n"', { type: 'json' }],
  ['{{_ "size" (markdown (_ "repeat" "word " 1000))}}', '5008'],
]);

describe('footnotes', () => {
  const site = useSite('sqlite', {
    'pages/notes.hbs': publicPage('{{markdown params.a}}{{markdown params.b unsafe=true}}'),
  });
  const render = async (a: string, b = '') =>
    (await site.visitor.get('/notes').query({ a, b }).expect(200)).text;
  const valuesIn = (html: string, pattern: RegExp) =>
    [...html.matchAll(pattern)].map(([, value]) => value).sort();

  test.each(['Old.[^1]\n\n[^1]: Ibid.', 'Old.[^1]\n[^1]: Ibid.', '[^1]: Ibid.\r\n\r\nOld.[^1]'])(
    '%j links to a note at the end',
    async (text) => {
      expect((await render(text)).replace(/ (id|href|aria-label)="[^"]*"|\n/g, '')).toBe(
        '<p>Old.<sup><a>1</a></sup></p><section class="footnotes"><hr /><ol><li><p>Ibid. <a>↩</a></p></li></ol></section>',
      );
    },
  );

  test('a note may be wrapped, and have more paragraphs', async () => {
    const html = await render('A[^1]\n\n[^1]: One\nline.\n\n\tMore.\n# End');
    expect(html).toContain('</p>\n<h1>End</h1>\n<section');
    expect(html).toContain('<p>One\nline.</p>\n<p>More. <a');
  });

  test('two texts on a page each count from 1, and each link has one target', async () => {
    const html = await render('A[^x][^1][^x]\n\n[^1]: One\n[^x]: Two', 'B[^1]\n\n[^1]: Three');
    const ids = valuesIn(html, / id="([^"]*)"/g);
    expect(valuesIn(html, /<sup><a [^>]*>(\d)/g)).toEqual(['1', '1', '1', '2']);
    expect(new Set(ids).size).toBe(ids.length);
    expect([...new Set(valuesIn(html, / href="#([^"]*)"/g))]).toEqual(ids);
  });

  test("a text never gets another's note, and a label cannot add markup", async () => {
    await render('A[^1]\n\n[^1]: Secret');
    expect(await render('B[^1]\n\n[^2]: Unused')).toBe('<p>B[^1]</p>\n');
    const label = '"><img src=x onerror=run()>';
    expect(await render(`A[^${label}]\n\n[^${label}]: B`)).not.toMatch(/<[^>]*\sonerror=/);
  });
});
