import { expect, test } from 'vitest';
import { parsePageFile } from '../../pages/page-file.ts';
import { useSite } from '../support/server.ts';

const unsure = '{{#if a}}<script>{{/if}}\n{{x}}';
const site = useSite('sqlite', {
  'pages/demo.hbs': '<script>{{{code}}}</script><pre>{{{code}}}</pre>{{{content}}}',
  'pages/call.hbs': '{{name}}()',
});
const pages = () => site.parts.sites.running()[0].pages;
const problemsIn = (source: string) =>
  pages().problemsIn({ content: parsePageFile('pages/new.hbs', source) });
const filling = (name: string, body: string) =>
  `{{#inherit "demo"}}{{#block "${name}"}}${body}{{/block}}{{/inherit}}`;

test.each([
  [unsure, 2, '{{x}} stands where its position cannot be worked out'],
  ['{{#each a}}{{x}}<p onclick="{{/each}}', 1, '{{x}} stands where'],
  ['<script type="text/babel">{{x}}</script>', 1, '{{x}} stands where'],
  ['<iframe src="data:text/html,{{x}}">', 1, '{{x}} stands where'],
  ['<{{tag}}>', 1, '{{tag}} names an element'],
  ['<p {{name}}="1">', 1, '{{name}} names an attribute'],
  ['\n<script src="{{url}}"></script>', 2, 'chooses where scripts are loaded from'],
  [
    '<script>\n{{include "call"}}</script>',
    2,
    'In "call", as included here, {{name}} chooses what a script calls',
  ],
  ['{{#inherit layout}}{{#block "a"}}{{x}}{{/block}}{{/inherit}}', 1, 'takes its layout from a value'],
  [filling('code', '{{x}}'), 1, 'is shown both as code and as text'],
  [filling('content', '<script>'), 1, 'leaves a tag, a quote, a comment or a script open'],
])('the editor warns of %j', async (source, line, message) => {
  expect(await problemsIn(source)).toEqual([
    { severity: 'warning', file: 'pages/new.hbs', line, message: expect.stringContaining(message) },
  ]);
});

test.each([
  '<li {{#if a}}class="on"{{/if}} {{#each b}}data-{{@key}}="{{this}}" {{/each}}{{more}}>{{x}}',
  '<option{{#if a}} selected{{/if}} value={{x}}>{{x}}<h{{level}}>{{x}}</h{{level}}>',
  '{{#if a}}<a href="{{x}}">{{else}}<span>{{/if}}{{x}}{{#if a}}</a>{{else}}</span>{{/if}}',
  '<script>a = [{{#each a}}{ n: {{n}}, s: "{{s}}" }{{#unless @last}},{{/unless}}{{/each}}]; b = {{b}}</script>',
  '<script>{{#if a}}if (a) { {{/if}} f({{x}}) {{#if a}} } {{/if}}</script>',
  '<script src="{{root}}/a.js"></script><script src="{{settings.cdn}}/b.js"></script>',
  '<script src="{{asset "/a.js"}}"></script>',
  '<p style="{{#each a}}{{@key}}: {{this}};{{/each}}">',
  '{{#if a}}<svg>{{/if}}<title>{{x}}</title>',
  '{{#if a}}<script>{{/if}}{{{x}}}',
  filling('code', 'run()'),
])('the editor does not warn of %j', async (source) => {
  expect(await problemsIn(source)).toEqual([]);
});

test('a template with a great many paths is still analysed, and warned of', async () => {
  const opening = Array.from({ length: 40 }, (_, index) => `{{#if a${index}}}"{{/if}}`).join('');
  const nested = `${'{{#each a}}('.repeat(30)}{{x}}${'{{/each}}'.repeat(30)}`;
  for (const code of [`${opening}{{x}}${opening}`, nested]) {
    expect(await problemsIn(`<script>${code}`)).toMatchObject([
      { message: expect.stringContaining('{{x}} stands') },
    ]);
  }
});
