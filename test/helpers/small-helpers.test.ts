import { describe } from 'vitest';
import { given, mistake, testTemplates } from '../support/templates.ts';

describe('trimString', () => {
  testTemplates([
    ["{{trimString 'lighthouse' 0 5 '…'}} {{trimString 'light' 0 5 '…'}}", 'light… light'],
    ['{{trimString "lighthouse" 5}} {{trimString 12345 1 3}}[{{trimString missing 0 3 "…"}}]', 'house 23[]'],
    ['{{trimString "😀😀😀" 0 2}} {{trimString "<b>" 0 2}}', '😀😀 &lt;b'],
    ['{{trimString "a" "b"}}', mistake('trimString takes a number for a position, not "b".')],
  ]);
});

describe('fixedNumber and parseInt', () => {
  testTemplates([
    [
      '{{fixedNumber 7 2}} {{fixedNumber "2.26" 1}} {{fixedNumber 0 1}} {{fixedNumber 2.6}}',
      '7.00 2.3 0.0 3',
    ],
    ['[{{fixedNumber missing 2}}{{fixedNumber "" 2}}{{fixedNumber "x" 2}}]', '[]'],
    ['{{fixedNumber 1 101}}', mistake('fixedNumber takes 0 to 100 decimals')],
    ['{{parseInt "42px"}} {{parseInt "0" 5}} {{parseInt "x" -1}} {{parseInt missing 1}}', '42 0 -1 1'],
    ['[{{parseInt "x"}}] {{_ "add" (parseInt "010") 1}}', '[] 11'],
  ]);
});

describe('replaceAll', () => {
  testTemplates([
    ["{{replaceAll 'a b c' ' ' '+'}} {{replaceAll '1.2.3' '.' '$&'}}", 'a+b+c 1$&amp;2$&amp;3'],
    ['{{replaceAll "+47 (0) 12" "[^0-9]+" ""}} {{replaceAll "aAb" "/a/gi" "-"}}', '47012 --b'],
    ['{{replaceAll "ab" "(a)(b)" "$2$1"}} {{replaceAll "f(x)" "(x)" "" regex=false}}', 'ba f'],
    ['{{replaceAll "ab" "" "-"}}[{{replaceAll missing "a" "b"}}]', 'ab[]'],
    ['{{replaceAll "a" "(?=a)" "" regex=true}}', mistake('no look-around')],
  ]);
});

describe('tojson and rawjson', () => {
  testTemplates(
    [
      ['{{{tojson note}}}', '{"text":"\\u003c/script\\u003e\\u2028"}'],
      ['{{{rawjson note}}}', '{"text":"</script>\u2028"}'],
      ['{{tojson "a"}} {{{tojson missing}}}', '&quot;a&quot; null'],
      [
        '{{{rawjson (_ "has" this "note")}}} {{{rawjson (_ "includes" (tojson this) "pw")}}}',
        'true false',
        { login: 'u:pw' },
      ],
    ],
    { above: given({ note: { text: '</script>\u2028' } }) },
  );
});

describe('sortBy and sortByDesc', () => {
  const ids = '{{#each .}}{{id}}{{/each}}';
  const list = [{ id: 'a', n: 100 }, { id: 'b' }, { id: 'c', n: 9 }, { id: 'd', n: '20' }, { id: 'e', n: 9 }];
  testTemplates(
    [
      [`{{#sortBy list "n"}}${ids}{{/sortBy}} {{#with list}}${ids}{{/with}}`, 'cedab abcde'],
      [`{{#sortByDesc list "n"}}${ids}{{/sortByDesc}}`, 'adceb'],
      ['{{#each (sortByDesc list "id")}}{{id}}{{/each}} {{sortBy (_ "concat" 10 9)}}', 'edcba 9,10'],
      [`[{{#sortBy missing "n"}}${ids}{{/sortBy}}]`, '[]'],
    ],
    { above: given({ list }) },
  );
});

describe('#switch', () => {
  const sizes = `{{#switch this}}{{#case 'S'}}small{{/case}}{{#case 'M' 2}}middle{{/case}}{{#default}}other{{/default}}{{/switch}}`;
  testTemplates([
    [`{{#each (_ "concat" "S" "M" "2" "X")}}${sizes} {{/each}}`, 'small middle middle other '],
    [
      '{{#switch 1}}{{#case 1}}{{#switch 2}}{{#case 1}}no{{/case}}{{#default}}inner{{/default}}{{/switch}}{{/case}}{{#case 1}}again{{/case}}{{#default}}outer{{/default}}{{/switch}}',
      'inner',
    ],
    ['{{#case 1}}{{/case}}', mistake('#case must be inside a #switch.')],
  ]);
});
