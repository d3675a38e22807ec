import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../support/server.ts';
import { given, testTemplates, type Row } from '../support/templates.ts';

const DECLARATION = '<?xml version="1.0" encoding="utf-8"?>';

/** The text that a strict parser reads in a document. It throws unless the document is well-formed. */
function textIn(xml: string): string {
  let text = '';
  const parser = new SaxesParser();
  for (const event of ['text', 'cdata'] as const) parser.on(event, (part) => (text += part));
  parser.write(xml).close();
  return text;
}

const prints = (source: string, xml: string, x = '', type = 'rss'): Row => [
  source,
  xml,
  { type, query: `x=${encodeURIComponent(x)}` },
];

testTemplates([
  prints(`\n${given({ a: 1 })}\n\n${DECLARATION}\n<a/>`, `${DECLARATION}\n<a/>`),
  prints(`<!-- Feed -->\n${DECLARATION}<a/>`, `${DECLARATION}<!-- Feed -->\n<a/>`),
  prints(`\n${DECLARATION}<a>{{params.x}}</a>`, `${DECLARATION}<a>Q&amp;A</a>`, 'Q&A', 'opml'),
  prints(` ${DECLARATION}<svg/>`, `${DECLARATION}<svg/>`, '', 'svg'),
  prints('\n<?xml-stylesheet href="/a.xsl?a&b"?><a/>', '\n<?xml-stylesheet href="/a.xsl?a&b"?><a/>'),
  prints(
    '<a>&copy;&nbsp;&amp;&#233;&#x1F600;&notes;&semi;</a>',
    '<a>&#169;&#160;&amp;&#233;&#x1F600;&amp;notes;&#59;</a>',
  ),
  prints(
    '<a href="/?a=1&b=2&copy=3">R&D & co</a>',
    '<a href="/?a=1&amp;b=2&amp;copy=3">R&amp;D &amp; co</a>',
  ),
  prints('<a>{{{params.x}}}</a>', '<a>ab&#8212;</a>', 'a\v\b&#11;b&mdash;'),
  prints('<!DOCTYPE a [<!ENTITY me "I">]><a>&me;</a>', '<!DOCTYPE a [<!ENTITY me "I">]><a>&me;</a>'),
  prints('<a><!-- {{params.x}} & --></a>', '<a><!-- a- -b & --></a>', 'a--b'),
  prints('<a><![CDATA[&nbsp; &]]></a>', '<a><![CDATA[&nbsp; &]]></a>'),
  prints('<a><![CDATA[{{params.x}}]]>{{params.x}}</a>', '<a><![CDATA[Q&A]]>Q&amp;A</a>', 'Q&A'),
  prints('<![CDATA[{{markdown params.x}}]]>', '<![CDATA[<p>Q&amp;A</p>\n]]>', 'Q&A'),
  prints('<![CDATA[<hr>{{markdown params.x}}]]>', '<![CDATA[<hr><p>Q&amp;A</p>\n]]>', 'Q&A'),
  prints('<a href="{{params.x}}"/>', '<a href="java\ufffdscript:a"/>', 'java\uffffscript:a', 'xhtml'),
  prints('<a href="{{params.x}}"/>', '<a href="java\ufffdscript:a"/>', 'java\uffffscript:a', 'svg'),
  // A reader shows these sections as HTML, in which the value must stay text.
  prints('<![CDATA[<p>{{params.x}}</p>]]>', '<![CDATA[<p>&lt;b&gt;</p>]]>', '<b>'),
  prints('<![CDATA[{{params.x}}<br>]]>', '<![CDATA[&lt;b&gt;<br>]]>', '<b>'),
  prints('<![CDATA[{{#if a}}<img>{{/if}}{{params.x}}]]>', '<![CDATA[&lt;b&gt;]]>', '<b>'),
  // HTML has no CDATA sections, and XML gives no meaning to the names of HTML.
  prints('<![CDATA[{{params.x}}]]>&nbsp;', '<![CDATA[&lt;b&gt;]]>&nbsp;', '<b>', 'html'),
  prints(
    '<script src="{{params.x}}">{{params.x}}</script>',
    '<script src="a &amp; b">a &amp; b</script>',
    'a & b',
  ),
]);

describe('a strict parser', () => {
  const pages = {
    'text.xml': '<a>{{params.a}}{{params.b}}></a>',
    'cdata.xml': '<a><![CDATA[{{params.a}}{{params.b}}>]]></a>',
    'raw.xml': '<a><![CDATA[{{{params.a}}}{{{params.b}}}>]]></a>',
    'included.xml': '<a><![CDATA[{{include "part"}}>]]></a>',
    'filled.xml': '{{#inherit "layout.xml"}}{{#block "title"}}{{params.a}}{{params.b}}{{/block}}{{/inherit}}',
    'cdata.svg': '<svg><![CDATA[{{params.a}}{{params.b}}>]]></svg>',
  };
  const site = useSite('sqlite', {
    ...Object.fromEntries(
      Object.entries(pages).map(([name, source]) => [`pages/${name}`, publicPage(source)]),
    ),
    'pages/part.hbs': '{{params.a}}{{params.b}}',
    'pages/layout.xml': '<a><![CDATA[{{{title}}}>]]></a>',
    'pages/atom.xml': publicPage('<div>{{{markdown params.a anchors=true}}}</div>'),
  });
  const read = async (name: string, params: Record<string, string>) =>
    textIn(await (await fetch(`${site.url}/${name}?${new URLSearchParams(params)}`)).text());

  test.each(Object.keys(pages))('reads any values in %s as they are', async (name) => {
    const pieces = [']', ']]', '>', ']]>', '<![CDATA[', '&', '&amp;', '<b>', "'", 'é😀', '\b'];
    const value = fc.array(fc.constantFrom(...pieces), { maxLength: 3 }).map((parts) => parts.join(''));
    const property = fc.asyncProperty(value, value, async (a, b) => {
      expect(await read(name, { a, b })).toBe(`${a}${b}>`.replaceAll('\b', ''));
    });
    await fc.assert(property, {
      seed: 1,
      numRuns: 60,
      examples: [
        [']]\b>', ''],
        [']', ']\b'],
      ],
    });
  });

  test("reads Markdown's output", async () => {
    const a =
      '# A&nbsp;b\n- [x] c  \nd[^1] ![](/e.png)\n\n---\n<video controls><source src="/f.mp4"></video>\n\n[^1]: &copy;';
    expect((await read('atom.xml', { a })).replace(/\s+/g, ' ').trim()).toBe('A b cd1 © ↩');
  });
});
