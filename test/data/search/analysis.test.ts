import { expect, test } from 'vitest';
import { createAnalyzerLoader, type SourceText } from '../../../data/search/analyzer.ts';
import { excerptOf } from '../../../data/search/excerpt.ts';
import { entryOf } from '../../../data/search/postings.ts';

const analyzer = await createAnalyzerLoader()(['en', 'fr', 'de', 'ru', 'zh', 'ja', 'th', 'ko']);
const sourceOf = (text: string, language = 'en', markup?: SourceText['markup']) => ({
  language,
  texts: [{ text, markup, weight: 1 }],
});

test.each([
  ['en', 'Théâtre', 'THEATRE', true],
  ['en', 'theatre', 'théâtre', true],
  ['en', 'She was running', 'runs she', true],
  ['en', 'She was running', 'runni', true],
  ['en', 'She was running', 'runni she', false],
  ['en', 'O’Neil', 'oneil', true],
  ['en', 'ONeil', "o'neil", true],
  ['en', 'Hamlet', 'Hamlet’s', true],
  ['en', 'cheval', 'chevaux', false],
  ['en', 'constructor', '__proto__', false],
  ['fr', 'cheval', 'chevaux', true],
  ['fr', 'Un soir d’été', 'ete soir', true],
  ['fr', 'Un été', "l'été un", true],
  ['fr', 'Elle a chanté', 'chanter elle', true],
  ['de', 'Die Häuser der Straße', 'haus strasse', true],
  ['ru', 'Новые книги', 'книга новая', true],
  ['zh', '我们明天去北京大学看话剧', '话剧 北京', true],
  ['zh', '我们明天去北京大学看话剧', '上海', false],
  ['zh', '一只小猫', '猫', true],
  ['ja', '東京の劇場でハムレットを観ました', 'ﾊﾑﾚｯﾄ 劇場', true],
  ['ja', '東京の劇場', '京都', false],
  ['th', 'ฉันชอบดูละครที่กรุงเทพ', 'ละคร', true],
  ['th', 'ฉันชอบดูละครที่กรุงเทพ', 'อาหาร', false],
  ['ko', '서울에서 연극을 봤다', '서울 연극', true],
])('in %s, "%s" for the search "%s" is a match: %s', (language, text, search, isMatch) => {
  const words = analyzer.parseSearch(search, [language]);
  const source = sourceOf(text, language);
  expect(words.every((word) => entryOf(analyzer, source, [word]).terms.length > 0)).toBe(isMatch);
});

test.each([
  ['html', '<p class="lead">One</p><p><b>T</b>wo&nbsp;caf&eacute; &amp; co</p>', 'One Two café & co'],
  ['html', 'a<script>var b = "<p>"</script><style>p{}</style><!-- c --><img alt="d">e', 'a e'],
  [
    'markdown',
    '## A **bold** _move_ in snake_case\n\n- [the link](https://x.test/a_(b) "title")',
    'A bold move in snake_case the link',
  ],
  [
    'markdown',
    '![alt](a.png) [one][ref] <em>two</em> caf&eacute;[^1]\n\n[ref]: https://x.test',
    'one two café',
  ],
  ['markdown', '```html\n<div>\n```\n`<p>` | 2 * 3\n--- | ---\n1\\*', '<div> <p> 2 * 3 1*'],
] as const)('the text of the %s %j', (markup, text, expected) => {
  expect(analyzer.plainTextOf({ text, markup, weight: 1 }).replace(/\s+/g, ' ').trim()).toBe(expected);
});

test.each([
  '[',
  '[a](',
  '![',
  '<',
  '<a ',
  '<div>',
  '`',
  '_',
  '*',
  ' ',
  '> ',
  '&',
  '[^',
  '<http://',
  'a',
  "a'",
  '猫',
])('a long run of %j is analyzed', (unit) => {
  const { terms } = entryOf(analyzer, sourceOf(`needle ${unit.repeat(30_000)}`, 'en', 'markdown'));
  expect(terms.some((term) => term.startsWith('needle!'))).toBe(true);
});

test('an excerpt is the escaped passage with most of the words', () => {
  const filler = 'and so on '.repeat(50);
  const text = `red ${filler}<a> red "foxes" ${filler}`;
  const excerpt = excerptOf(analyzer, sourceOf(text), analyzer.parseSearch('fox red', ['en']));
  expect(excerpt).toMatch(/^…\w.* &lt;a&gt; <mark>red<\/mark> &quot;<mark>foxes<\/mark>&quot; .*\w…$/);
  expect(excerpt.length).toBeLessThan(300);
});

test('every stemmer finds a word by itself, whatever its script', async () => {
  const languages =
    'ar bg da de el en es fi fr ga hi hu hy id it lt nb ne nl nn no pt ro ru sr sv ta tr uk'.split(' ');
  const everyLanguage = await createAnalyzerLoader()(languages);
  const text = "a I yy constructor İstanbul'da ΘΈΑΤΡΟΣ книгите المسرحية नाटकों நாடகங்கள் թատրոններ 𐐀𐐁 ﬁn ½ ʼ";
  for (const language of languages) {
    const words = everyLanguage.parseSearch(text, [language]);
    const source = sourceOf(text, language);
    expect(words.filter((word) => entryOf(everyLanguage, source, [word]).terms.length === 0)).toEqual([]);
    for (const term of entryOf(everyLanguage, source).terms) expect(term).toMatch(/^[a-z\d!\P{ASCII}]+$/u);
  }
});
