import fc from 'fast-check';
import { parse, type DefaultTreeAdapterMap } from 'parse5';
import { expect, test } from 'vitest';
import { scanHtml, startOf, type HtmlState } from '../../pages/compile/escaping/html.ts';

const MARK = 'zzz';
const PIECES =
  `<p <a </a <script <SCRIPT </script <style </style <textarea </textarea <title </title > > > /> <!-- --> --!>
  <!--> <!x <?x </1 <1 href onclick title = = " ' / x - &amp;`.split(/\s+/);

/** Where parse5 finds the mark. Nothing, if it drops it or takes it for a name. */
function placeIn(node: DefaultTreeAdapterMap['node'], parent = ''): string | undefined {
  if ('data' in node && node.data.includes(MARK)) return 'comment';
  if ('value' in node && node.value.includes(MARK))
    return /^(script|style|textarea|title)$/.test(parent) ? parent : 'text';
  const attribute = 'attrs' in node ? node.attrs.find(({ value }) => value.includes(MARK)) : undefined;
  if (attribute) return `${attribute.name}=`;
  return 'childNodes' in node
    ? node.childNodes.map((child) => placeIn(child, node.nodeName)).find(Boolean)
    : undefined;
}

function placeOf({ mode, element, attribute }: HtmlState): string {
  if (mode === 'rawText') return element;
  if (mode === 'value') return `${attribute}=`;
  return mode === 'declaration' ? 'comment' : mode;
}

test('the scanner finds text, attributes, comments and raw text where parse5 does', () => {
  const found = new Set<string>();
  const pages = fc.array(fc.constantFrom(...PIECES, ' ', ' ', '\n', '<a href="', '<script>'), {
    maxLength: 14,
    size: 'max',
  });
  fc.assert(
    fc.property(pages, (pieces) => {
      const html = pieces.join('') + MARK;
      const expected = placeIn(parse(`<body>${html}"'>`));
      if (expected === undefined) return;
      found.add(expected);
      expect(placeOf(scanHtml(startOf('html'), html))).toBe(expected);
    }),
    { seed: 1, numRuns: 5000 },
  );
  expect([...found]).toEqual(
    expect.arrayContaining(['text', 'comment', 'script', 'style', 'title', 'href=']),
  );
});
