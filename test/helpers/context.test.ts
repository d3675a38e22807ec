import { describe } from 'vitest';
import { storeKinds } from '../support/stores.ts';
import { mistake, testTemplates, type Row } from '../support/templates.ts';

const AWKWARD = [
  "O'Brien",
  'a"b',
  'a\\',
  'R&D <x>',
  '{{n}}',
  'line\nbreak',
  'Åse 😀',
  '", "n": {"$gt": 0}, "x": "',
];

const files = {
  'site.json': { settings: { cheap: { price: { $lt: 5 } } } },
  'data/teas.json': [
    { name: 'Assam', price: 4, shop: 'north' },
    { name: 'Sencha', price: 9, shop: 'south' },
    { name: 'Mate', price: 6, shop: 'north' },
  ],
  'data/shops.json': [
    { code: 'north', town: 'Bodø' },
    { code: 'south', town: 'Kristiansand' },
  ],
  'data/options.json': [{ name: 'motto', value: 'Steep on' }],
  'data/people.json': AWKWARD.map((name, n) => ({ name, n })),
  'pages/town.hbs':
    '{{#context}}{"s": {"collection": "shops", "query": {"code": "{{shop}}"}, "as": "one"}}{{/context}}{{s.town}};',
  'pages/loads.hbs': '{{#context}}{"n": {"collection": "teas", "query": {}, "as": "count"}}{{/context}}',
  'pages/frame.hbs': '{{t.length}} {{{body}}}',
};

const ask = (rest: string, collection = 'teas') =>
  `{{#context}}{"t": {"collection": "${collection}", ${rest} } }{{/context}}`;
const names = '{{#each t}}{{name}};{{/each}}';
const byPrice = '"hints": {"$orderby": {"price": 1} }';

describe.each(storeKinds)('#context on %s', (kind) => {
  testTemplates(
    [
      // Forms
      ['{{#context}}{"a": {"b": [1, 2]}, "c": null}{{/context}}{{a.b}}{{c}}', '1,2'],
      [ask(`"query": {"shop": "north"}, ${byPrice}`) + names, 'Assam;Mate;'],
      [ask('"query": {}, "hint": {"$orderby": {"price": -1}, "$max": 1}') + names, 'Sencha;'],
      [ask('"query": {"price": 9}, "as": "one"') + '{{t.name}}', 'Sencha'],
      [ask('"query": {"price": 0}, "as": "one"') + '{{#unless t}}none{{/unless}}', 'none'],
      [ask('"query": {"shop": "north"}, "as": "count"') + '{{t}}', '2'],
      [ask('"query": {}, "as": {"type": "map", "key": "name"}') + '{{t.Mate.price}}', '6'],
      [ask('"query": {}, "as": {"type": "map", "key": "name"}', 'options') + '{{t.motto}}', 'Steep on'],
      [
        ask('"query": {}, "hints": {"$max": 1, "$skip": 1}, "as": "page"') +
          '{{t.data.length}}/{{t.totals.total}} {{{t.previous}}} {{{t.next}}}',
        '1/3 ?q=x&skip=0 ?q=x&skip=2',
        { query: 'q=x' },
      ],
      [ask('"query": {"price": 0}, "required": true') + 'SECRET', { status: 404 }],

      // Where its keys are seen
      ['[{{n}}]{{include "loads"}}[{{n}}]', '[][3]'],
      [ask('"query": {}') + '{{#inherit "frame"}}{{#block "body"}}{{t.length}}{{/block}}{{/inherit}}', '3 3'],
      [ask(`"query": {}, ${byPrice}`) + '{{#each t}}{{include "town"}}{{/each}}', 'Bodø;Bodø;Kristiansand;'],
      [
        ask('"query": {"price": 9}') + ask('"query": {"code": "{{t.0.shop}}"}', 'shops') + '{{t.0.town}}',
        'Kristiansand',
      ],
      ['{{#context}}{"db": "mine"}{{/context}}{{db}}', 'mine'],

      // The body is a template
      [ask('"query": { {{#if params.s}}"shop": "{{params.s}}"{{/if}} }') + '{{t.length}}', '3'],
      [ask('"query": {"name": "{{_ "capitalize" params.s}}"}') + names, 'Mate;', { query: 's=mate' }],
      [ask('"query": {"price": {"$gt": {{params.n}}}}') + names, 'Sencha;', { query: 'n=6' }],
      [ask('"query": {{{tojson settings.cheap}}}') + names, 'Assam;'],
      ['{{#context}}{"a": [1, 2,], "b": {"c": 3,}}\n}{{/context}}{{a}} {{b.c}}', '1,2 3'],

      // Values stay values
      ...AWKWARD.flatMap((name, n) =>
        ['{{params.v}}', '{{{params.v}}}'].map((tag): Row => [
          ask(`"query": {"name": "${tag}"}`, 'people') + '{{#each t}}{{n}}{{/each}}',
          String(n),
          { query: `v=${encodeURIComponent(name)}` },
        ]),
      ),
      [ask('"query": {"price": {{{params.v}}} }') + names, '', { query: 'v={"$gt":0}' }],
      [ask('"query": {"price": {{{params.v}}} }') + names, '', { query: 'v=0,"$or":[{}]' }],
      [ask('"query": {"name": "{{params.v}}"}') + names, '', { query: 'v[$ne]=x' }],
      [ask('"query": {{{tojson params}}}') + names, 'Mate;', { query: 'name=Mate' }],
      [ask('"query": {"name": {{{rawjson params}}} }'), { status: 400, says: '$ne' }, { query: '$ne=x' }],
      [ask('"query": {"name": {"{{params.k}}": "x"} }'), { status: 400, says: '$ne' }, { query: 'k=$ne' }],
      [ask('"query": {"shop": "north", "{{params.k}}": "south"}'), { status: 400 }, { query: 'k=shop' }],

      // Who is at fault: the author or the visitor
      [
        ask('"query": {}, "hints": {"$max": {{params.n}} }'),
        { status: 400, says: 'whole number' },
        { query: 'n=x' },
      ],
      [ask('"query": {"name": {"$regex": "{{params.v}}"} }'), { status: 400 }, { query: 'v=(' }],
      [ask('"query": {"price": {"$less": 1} }'), mistake('.hbs:5: #context "t"')],
      [ask('"qurey": {}'), mistake('unknown key "qurey". Did you mean "query"?')],
      [ask('"query": {}, "as": "tree"'), mistake('for "as", not "tree"')],
      [
        `\n${ask('"query": {}', 'tea')}`,
        mistake(
          '.hbs:6: #context "t" names the collection "tea", which does not exist. Did you mean "teas"?',
        ),
      ],
      [
        '{{#context}}{\n{{#if db}}\n"a": 1\n{{/if}}\n"b": 2}{{/context}}',
        mistake('.hbs:9: #context is not valid JSON: expected a comma or }, but found "b".'),
      ],
    ],
    { kind, files },
  );
});
