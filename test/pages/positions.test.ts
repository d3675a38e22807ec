import { describe } from 'vitest';
import { given, testTemplates, type Row } from '../support/templates.ts';

/** `A` and `B` in the template stand for `{{params.a}}` and `{{params.b}}`. */
const row = (source: string, [a = '', b = '']: string[], expected: string, type = 'html'): Row => [
  source.replace(/[AB]/g, (name) => `{{params.${name.toLowerCase()}}}`),
  expected,
  { type, query: new URLSearchParams({ a, b }).toString() },
];
/** The values are printed as they are. */
const kept = (source: string, a: string, b = ''): Row =>
  row(
    source,
    [a, b],
    source.replace(/[AB]/g, (name) => (name === 'A' ? a : b)),
  );
const script = (code: string, values: string[], expected: string): Row =>
  row(`<script>${code}</script>`, values, `<script>${expected}</script>`);

const RUN = 'javascript:run()';
const INERT = 'about:invalid';

describe('text and attributes', () => {
  testTemplates([
    row('<p title="A">A</p>', ['<"\\ ='], '<p title="&lt;&quot;\\ &#x3D;">&lt;&quot;\\ &#x3D;</p>'),
    kept('<title><a href="A"></title><textarea><script>B</textarea>', RUN, 'a b'),
    kept('<script type="text/template"><p>A</p></script>', 'a\\b'),
    kept('<p data-href="A" on-sale="A">', RUN),
    kept('<hA>1 < B</hA><input B>', '2', 'checked'),
    kept('Ann <A>', 'ann@example.com'),
    kept('<p data-A="B">', 'onclick', 'x'),
    kept('<!-- A --><p>B', 'a--b', 'c d'),
    row('<!-- <p A> -->', ['--'], '<!-- <p -&#45;> -->'),
    row('<p class=A id=B>', ['a b', 'c'], '<p class=a&#32;b id=c>'),
    row('<p class=A id="B">', ['', 'c d'], '<p class="" id="c d">'),
    row('<A>B</A>', ['SCRIPT', 'run()'], '<unsafe>run()</SCRIPT>'),
    row('<AB>', ['scr', 'ipt'], '<unsafeunsafe>'),
    row('<p A="B">', ['id onclick', 'run()'], '<p unsafe="run()">'),
    row('<p onA="B">', ['click', 'run()'], '<p onunsafe="run()">'),
    row('<p title="{{markdown params.a}}">', ['" id="'], '<p title="<p>&#34; id=&#34;</p>\n">'),
    row('<iframe srcdoc="<b>A</b>">', ['<i>'], '<iframe srcdoc="<b>&amp;lt;i&amp;gt;</b>">'),
    row('<iframe srcdoc="A" sandbox>', ['<i>'], '<iframe srcdoc="&lt;i&gt;" sandbox>'),
    row('<a href="{{{params.a}}}" onclick="{{{params.a}}}">', [RUN], `<a href="${RUN}" onclick="${RUN}">`),
  ]);
});

describe('URLs', () => {
  const ordinary = `https://example.com/å%20b#c http://x mailto:a@example.com tel:+4712 sms:+4712 whatsapp://send
    //example.com /a:b ../a #top data javascript javascript-tips docs/data:x data:application/pdf;base64,AA
    javascript:void(0)`;
  const hostile = [
    RUN,
    ' \u0001JaVa\tScRi\npt:run()',
    'vbscript:x',
    'data:text/html,x',
    'data:image/svg+xml,x',
  ];
  testTemplates([
    ...ordinary.split(/\s+/).map((url) => kept('<a href="A">', url)),
    ...hostile.map((url) => row('<a href="A">', [url], `<a href="${INERT}">`)),
    kept('<img src="A" srcset="B 2x">', 'data:image/svg+xml;base64,xx', '/a b.png'),
    kept('<a href="/find?q=A"><a href="mailto:A">', RUN),
    kept('<a href="AB">', 'https://example.com/', 'data:x'),
    kept('<a href="AB">', 'da', '/om'),
    kept('<a href="A://B">', 'https', 'example.com'),
    kept('<script src="/js/A.js"></script>', 'main'),
    row('<a href="A">', ['?a=1&b'], '<a href="?a&#x3D;1&amp;b">'),
    row('<a href="{{root}}A">', [RUN], `<a href="${INERT}">`),
    row('<a href="AB">', ['java', 'script:run()'], `<a href="java${INERT}">`),
    row('<a href="AB">', ['javascript:void(0)', ';run()'], `<a href="${INERT};run()">`),
    row('<a href="AB">', ['data:', 'text/html,x'], `<a href="${INERT}text/html,x">`),
    row('<a href="jAsB">', ['ava', 'cript:run()'], `<a href="javas${INERT}">`),
    row('<a href="A:B">', ['javascript', 'run()'], `<a href="${INERT}:run()">`),
    row('<a href="{{#each params}}{{this}}{{/each}}">', ['java', 'script:x'], `<a href="java${INERT}">`),
    row('<a href="{{#if params.b}}/b/{{/if}}A">', [RUN], `<a href="${INERT}">`),
    row("<FORM aCTION = ' A'>", [RUN], `<FORM aCTION = ' ${INERT}'>`),
    row('<button formaction=A>', [RUN], `<button formaction=${INERT}>`),
    row('<script src="A"></script>', ['//example.com/x.js'], `<script src="${INERT}"></script>`),
    row(
      '<meta content="0;url=A" http-equiv=refresh>',
      [RUN],
      `<meta content="0;url=${INERT}" http-equiv=refresh>`,
    ),
    kept('<meta http-equiv="refresh" content="A;url=B">', '5', 'https://example.com/'),
    row('<svg><title><a xlink:href="A">', [RUN], `<svg><title><a xlink:href="${INERT}">`),
    row('<svg><set to="A"/>', [RUN], `<svg><set to="${INERT}"/>`),
    row('<a href="A">B</a>', [RUN, "'"], `<a href="${INERT}">&apos;</a>`, 'svg'),
    row('<script src="/a.js"/><p>A</p>', ['a'], '<script src="/a.js"/><p>a</p>', 'application/xhtml+xml'),
    kept('<a href="data:A;base64,B">', 'application/pdf', 'AA'),
    kept('<meta http-equiv="refresh" content="0;url=A">', '/wiki/a:b'),
    row('<iframe src="data:A,B">', ['text/html', 'x'], `<iframe src="data:${INERT},x">`),
    row(
      '<a href="{{#each params}}{{this}}{{/each}}">',
      ['javascript:;', 'run()'],
      `<a href="${INERT}run()">`,
    ),
    row('<style>p { fill: url(A) }</style>', ['&'], '<style>p { fill: url(\\26 ) }</style>', 'svg'),
  ]);
});

describe('scripts', () => {
  testTemplates(
    [
      script('a="A", b="B"', ['\\', ';run()//'], 'a="\\\\", b=";run()//"'),
      script('n = A, on = B', ['-1.50', 'true'], 'n = -1.50, on = true'),
      script('n = A, m = B', ['run()', '007'], 'n = "run()", m = "007"'),
      script('n = {{n}}, m = {{missing}}, f({{missing}})', [], 'n = 3, m = null, f()'),
      script('a = [{{ids}}], b = {{ids}}, c = [{{tags}}]', [], 'a = [1,2], b = [1,2], c = ["x","y"]'),
      script('go([A], B)', ['59.9, 10.7', '12'], 'go([59.9, 10.7], 12)'),
      script('a = [{{#each tags}}{{this}}{{#unless @last}},{{/unless}}{{/each}}]', [], 'a = ["x","y"]'),
      script('a = {{tea}}, b = {{tojson tags}}', [], 'a = {"name":"\\u003c"}, b = ["x","y"]'),
      script('a = {{rawjson tea}}', [], 'a = {"name":"\\u003c"}'),
      script('JSON.parse("{{tojson tags}}")', [], 'JSON.parse("[\\"x\\",\\"y\\"]")'),
      script('a = "{{markdown params.a}}"', ['x'], 'a = "\\u003cp\\u003ex\\u003c/p\\u003e\\n"'),
      script('var chartA = data.B', ['7', 'x;run()'], 'var chart7 = data.x_run__'),
      script('a = {{#if params.a}}A{{else}}null{{/if}}', ['top.name'], 'a = "top.name"'),
      script('a = A000', ['-12'], 'a = -12000'),
      script('A(1)', ['run'], 'unsafe(1)'),
      script('a = `${f({ b: A })}B`', ['x', 'y'], 'a = `${f({ b: "x" })}y`'),
      script('a = b / 2, c = A / 2', ['x'], 'a = b / 2, c = "x" / 2'),
      script('if (a) /["/]/.test(A)', ['x'], 'if (a) /["/]/.test("x")'),
      script('a = /A/, b = /B/', ['a.', ''], 'a = /a\\u002e/, b = /(?:)/'),
      script("// it's A\n/* B */ A", ['\n', '*/'], '// it\'s \\n\n/* \\u002a/ */ "\\n"'),
      script('a = "</A>"', ['script'], 'a = "</\\u0073cript>"'),
      script('<!--\nf("<script></script>", A)\n//-->', ['x'], '<!--\nf("<script></script>", "x")\n//-->'),
      row(
        '<script type="application/ld+json">{"a": "A"}',
        ['"\n'],
        '<script type="application/ld+json">{"a": "\\"\\n"}',
      ),
      row(
        '<p onclick="f(A, &quot;B&quot;)">',
        ['x', '\\'],
        '<p onclick="f(&quot;x&quot;, &quot;\\\\&quot;)">',
      ),
      row('<p onclick="f({{tojson tags}})">', [], '<p onclick="f([&quot;x&quot;,&quot;y&quot;])">'),
      row(`<a href="javascript:f('A')">`, ['%27'], `<a href="javascript:f('%2527')">`),
    ],
    { above: given({ n: 3, ids: [1, 2], tags: ['x', 'y'], tea: { name: '<' } }) },
  );
});

describe('styles', () => {
  testTemplates([
    ...['#fff', 'rgb(1 2 3 / 50%)', 'calc(2 * (1px + 2%))', 'url(/a.png) no-repeat', 'red !important;'].map(
      (value) => kept('<p style="color: A"><style>p { color: A; }</style>', value),
    ),
    kept('<p style="A"><style>B</style>', 'color: red; top: 0', 'p { color: red }'),
    kept('<style>p { font-family: A; background: url(B) }</style>', '"Open Sans", serif', '/a.png?b&c=d'),
    row('<p style="color: A">', ['red;top:0'], '<p style="color: red\\3b top\\3a 0">'),
    row('<style>p { color: A }', ['}</style>'], '<style>p { color: \\7d \\3c /style\\3e  }'),
    row('<style>p { color: A }', ['rgb('], '<style>p { color: rgb\\28  }'),
    row(
      '<style>p { content: "A"; top: url(B) }',
      ['"\\', ')'],
      '<style>p { content: "\\22 \\5c "; top: url(\\29 ) }',
    ),
  ]);
});

describe('across branches and pages', () => {
  const inherit = (layout: string, blocks: Record<string, string>) =>
    `{{#inherit "${layout}"}}${Object.entries(blocks)
      .map(([name, body]) => `{{#block "${name}"}}${body}{{/block}}`)
      .join('')}{{/inherit}}`;
  const files = {
    'pages/value.hbs': '{{params.a}}',
    'pages/open.hbs': '<script>',
    'pages/code.js.hbs': 'n = {{params.a}}',
    'pages/menu.hbs': '<a href="{{params.a}}">{{#if more}}{{include "menu" more=false}}{{/if}}',
    'pages/blocks.hbs': '{{#block "code"}}n = {{params.a}}{{/block}}',
    'pages/layout.hbs': '<a href="{{{link}}}"><script>{{#block "code"}}{{/block}}</script>',
    'pages/rooted.hbs': '<a href="{{root}}{{{link}}}">',
    'pages/wrapper.hbs': inherit('titled', { title: '<script>{{{title}}}</script>' }),
    'pages/titled.hbs': '<p>{{{title}}}',
    'pages/twice.hbs': '<title>{{{title}}}</title>{{include "share"}}',
    'pages/share.hbs': '<script>t = "{{{title}}}"</script>',
    'pages/many-tags.hbs': '{{!}}'.repeat(1000),
  };
  const withCode = '<a href=""><script>n = "x"</script>';
  testTemplates(
    [
      row('{{include "value"}}<script>{{include "value"}}', ['x'], 'x<script>"x"'),
      row('<a href="{{include (_ "toLower" "Value")}}">', [RUN], `<a href="${INERT}">`),
      row('{{include "open"}}A', ['x'], '<script>"x"'),
      row('<script>{{include "code.js"}}', ['x'], '<script>n = "x"'),
      row('{{include "menu" more=true}}', [RUN], `<a href="${INERT}">`.repeat(2)),
      row(inherit('layout', { link: 'A' }), [RUN], `<a href="${INERT}"><script></script>`),
      row(`<a href="B">${inherit('rooted', { link: 'A' })}`, [RUN, '/'], `<a href="/"><a href="${INERT}">`),
      row(inherit('layout', { code: 'n = A' }), ['x'], withCode),
      row('{{#inherit "layout"}}{{include "blocks"}}{{/inherit}}', ['x'], withCode),
      row(inherit('wrapper', { title: 'n = A' }), ['x'], '<p><script>n = "x"</script>'),
      row(
        inherit('twice', { title: 'A!' }),
        ['&\\'],
        '<title>&amp;\\!</title><script>t = "\\u0026\\\\!"</script>',
      ),
      row('{{#*inline "p"}}A{{/inline}}<script>{{> p}}', ['x'], '<script>"x"'),
      row('{{#*inline "p"}}<script>{{> @partial-block}}{{/inline}}{{#> p}}A{{/p}}', ['x'], '<script>"x"'),
      row(
        '{{#*inline "p"}}A{{/inline}}{{#context}}{"v": {{> p}} }{{/context}}<script>{{> p}}, {{v}}',
        ['x'],
        '<script>"x", "x"',
      ),
      row('{{#if params.b}}<!--{{/if}}.{{#if params.b}}-->{{/if}}<script>A', ['x'], '.<script>"x"'),
      row(
        '{{#switch 1}}{{#case 1}}<script>{{/case}}{{#default}}<script defer>{{/default}}{{/switch}}A',
        ['x'],
        '<script>"x"',
      ),
      row('<a {{#if params.a}}href{{else}}title{{/if}}="A">', [RUN], `<a href="${INERT}">`),
      row('{{#if params.b}}<script>{{/if}}A', ['<\\'], '&lt;\\'),
      row('{{include "many-tags"}}<script>A', ['x'], '<script>"x"'),
    ],
    { files },
  );
});
