import { given, mistake, testTemplates } from '../support/templates.ts';

const tree = given({ children: [{ name: 'a', children: [{ name: 'b' }] }, { name: 'c' }] });
const node = (list: string) =>
  `{{#*inline "node"}}{{name}}({{#each ${list}}}{{> node}}{{/each}}){{/inline}}{{> node}}`;
const ADVICE = `A record has no field "children", so that name fell back to the page's variable. Write this.children`;

testTemplates(
  [
    ['{{{{raw}}}}{{ message }}{{{{/raw}}}}', '{{ message }}'],
    ['{{{{raw}}}}{{{{/raw}}}}{{{{raw}}}}{{#if}} {{{a}}} {{! b }}{{{{/raw}}}}', '{{#if}} {{{a}}} {{! b }}'],
    ['{{#if no}}{{else}}{{#each (_ "range" 2)}}{{{{raw}}}}{{a}}{{{{/raw}}}}{{/each}}{{/if}}', '{{a}}{{a}}'],
    ['{{#markdown}}`{{{{raw}}}}{{a}}{{{{/raw}}}}`{{/markdown}}', '<p><code>{{a}}</code></p>\n'],
    [
      '{{{{raw}}}}<script>{{{{/raw}}}}f({{params.a}})</script>',
      '<script>f("b()")</script>',
      { query: 'a=b()' },
    ],
    [`${given({ raw: { a: 1 } })}{{#raw}}{{a}}{{/raw}}{{{{raw}}}}{{a}}{{{{/raw}}}}`, '1{{a}}'],

    [tree + node('this.children'), '(a(b())c())'],
    [tree + node('children'), mistake(ADVICE)],
    [`${tree}{{include "branch"}}`, mistake(ADVICE)],
    [
      `${given({ next: { name: 'a' } })}{{#*inline "link"}}{{#if next}}{{> link next}}{{/if}}{{/inline}}{{> link}}`,
      mistake('Write this.next'),
    ],
    [
      '{{#*inline "a"}}{{#if db}}{{#with db}}{{#each (_ "range" 1)}}{{#unless no}}{{> a}}{{/unless}}{{/each}}{{/with}}{{/if}}{{/inline}}{{> a}}',
      mistake('A partial calls itself too deeply, or without end.'),
    ],
  ],
  { files: { 'pages/branch.hbs': '{{#each children}}{{include "branch"}}{{/each}}' } },
);
