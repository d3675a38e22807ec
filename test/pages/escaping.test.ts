import fc from 'fast-check';
import Handlebars from 'handlebars';
import { expect, test } from 'vitest';
import { htmlEscaper } from '../../helpers/kit/escapers.ts';
import { testTemplates, type Row } from '../support/templates.ts';

const prints = (type: string, value: string, expected: string, source = '{{params.v}}'): Row => [
  source,
  expected,
  { type, query: `v=${encodeURIComponent(value)}` },
];

testTemplates([
  prints('html', `<a b="c">&'`, '&lt;a b&#x3D;&quot;c&quot;&gt;&amp;&#x27;'),
  prints('xml', `<a b="c">&'\u0001😀`, '&lt;a b=&quot;c&quot;&gt;&amp;&apos;😀'),
  prints('application/rss+xml', '&', '&amp;'),
  prints('svg', '<', '&lt;'),
  prints('json', 'a"b\\\n<&', 'a\\"b\\\\\\n<&'),
  prints('application/ld+json', '"', '\\"'),
  prints('javascript', '"\'`${a}</script>', '\\"\\u0027\\u0060\\u0024{a}\\u003c/script\\u003e'),
  prints('css', 'red;}', 'red\\3b \\7d '),
  prints('text', '<&">', '<&">'),
  prints('json', '"', '"', '{{{params.v}}}'),
  prints('csv', 'plain', 'a,plain\n', 'a,{{params.v}}\n'),
  prints('csv', 'x,"y"\nz', 'a,"x,""y""\nz"\n', 'a,{{params.v}}\n'),
  prints('csv', 'x"y', 'a,"Mr x""y"\n', 'a,"Mr {{params.v}}"\n'),
  prints('csv', 'x;y', 'a;"x;y"\n', 'a;{{params.v}}\n'),
  prints('csv', '=1+1', "'=1+1"),
  prints('csv', '@cmd', "'@cmd"),
  prints('csv', '-12.5', '-12.5'),
  prints('tsv', 'x\ty', 'a\t"x\ty"', 'a\t{{params.v}}'),
]);

test('HTML is escaped exactly as Handlebars does it', () => {
  const texts = fc.string({ unit: fc.constantFrom(...'&<>"\'`= aé😀\n') });
  fc.assert(
    fc.property(
      texts,
      (text) => void expect(htmlEscaper.escaped(text)).toBe(Handlebars.escapeExpression(text)),
    ),
    { seed: 1 },
  );
});
