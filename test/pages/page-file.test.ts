import { expect, test } from 'vitest';
import { compileTemplate } from '../../pages/compile/template.ts';
import { formatPageFile, parsePageFile } from '../../pages/page-file.ts';

test.each([
  ['pages/blog/post.hbs', 'x', { name: 'blog/post', type: 'text/html', public: false, source: 'x' }],
  ['pages/feed.xml.hbs', '', { name: 'feed.xml', type: 'application/xml' }],
  ['pages/guard.js', '', { name: 'guard.js', type: 'text/javascript' }],
  [
    'pages/a.hbs',
    '---\r\npublic: true # open\r\nname: 007\r\n---\r\nx',
    { name: '007', public: true, source: 'x' },
  ],
  ['pages/a.hbs', '---\ntype: Text/CSS; charset=latin1\n---\n', { type: 'text/css' }],
  ['pages/a.hbs', '---\n---\n---', { source: '---' }],
])('reads %s holding %j, and writes it back as it was', (path, text, expected) => {
  const page = parsePageFile(path, text);
  expect(page).toMatchObject(expected);
  expect(formatPageFile(page)).toBe(text);
});

test('writes new front matter for a page whose settings have changed', () => {
  const page = { ...parsePageFile('pages/a.hbs', 'x'), name: '/a/:id', public: true };
  expect(formatPageFile(page)).toBe('---\nname: "/a/:id"\npublic: true\n---\nx');
});

test.each([
  ['---\npublic: true\n', '1: The front matter that opens here has no closing "---".'],
  ['\n---\npublic: true\n---\n', '1: Front matter begins on the first line'],
  ['---\rpublic: true\r---\r', '1: Front matter begins on the first line, and its lines end in LF or CRLF.'],
  ['---\nname: a\npublic: maybe\n---\n', '3: "public" takes true or false.'],
  [
    '---\npubilc: true\n---\n',
    '2: Front matter takes name, type and public, not "pubilc". Did you mean "public"?',
  ],
  ['---\ntype: nonsense\n---\n', '2: "type" takes a MIME type'],
  ['---\nname: a\nname: b\n---\n', '3: The front matter is not YAML'],
  ['---\npublic: true\n---\n\n{{#if a}}\n\n', '5: {{#if}} has no {{/if}}.'],
  ['\n{{#each a}}\n{{/if}}', '2: {{#each}} is closed by {{/if}}.'],
  ['a\nb\n{{title}\n', '3: Handlebars cannot read this'],
  ['{{#context}}\n{\n  "a": 1\n  "b": 2\n}\n{{/context}}', '4: #context is not valid JSON: expected a comma'],
  ["{{#auth}}\n{'user': 1}\n{{/auth}}", '2: #auth is not valid JSON: expected a key in double quotes'],
  ['{{#context}}{"a": 1}\n}}{{/context}}', '2: #context is not valid JSON: expected nothing more'],
])('names the line of the error in %j', (text, message) => {
  expect(() => compileTemplate(parsePageFile('pages/a.hbs', text))).toThrow(`pages/a.hbs:${message}`);
});
