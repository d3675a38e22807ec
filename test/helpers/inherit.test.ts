import { given, mistake, testTemplates } from '../support/templates.ts';

const child = (layout: string, blocks: Record<string, string>) =>
  `{{#inherit "${layout}"}}dropped${Object.entries(blocks)
    .map(([name, body]) => `{{#block "${name}"}}${body}{{/block}}`)
    .join('')}{{/inherit}}`;

testTemplates(
  [
    [child('base', { top: 'T', main: '<p>{{word}}</p>' }), '[T|<p>a&amp;b</p>|fallback]'],
    [child('base', { foot: 'F' }), '[||F]'],
    [child('base', { top: '  One line\n' }), '[One line||fallback]'],
    [`before ${child('base', {})} after`, 'before [||fallback] after'],
    [child('two-braces', { main: '<b>{{word}}</b>' }), '<b>a&amp;b</b> a&amp;b'],
    [child('middle', { main: 'M' }), '[Middle|<main>M</main>|fallback]'],
    [child('middle', { top: 'Mine', main: 'M', foot: 'F' }), '[Mine|<main>M</main>|F]'],
    [child('optional', {}), 'no side'],
    [child('optional', { side: 'S' }), '<aside>S</aside>'],
    [child('with-card', { top: 'Page' }), 'Page [Card||fallback]'],
    [child('bsae', {}), mistake('.hbs:5: The page "bsae" does not exist. Did you mean "base"?')],
    [child('itself', {}), { status: 500, says: 'cycle: itself → itself' }],
    ['{{inherit "base"}}', mistake('inherit needs a body')],
  ],
  {
    above: given({ word: 'a&b' }),
    files: {
      'pages/base.hbs': '[{{{top}}}|{{{main}}}|{{#block "foot"}}fallback{{/block}}]',
      'pages/two-braces.hbs': '{{main}} {{word}}',
      'pages/middle.hbs': child('base', { top: 'Middle', main: '<main>{{{main}}}</main>' }),
      'pages/optional.hbs': '{{#if side}}<aside>{{{side}}}</aside>{{else}}no side{{/if}}',
      'pages/with-card.hbs': '{{{top}}} {{include "card"}}',
      'pages/card.hbs': child('base', { top: 'Card' }),
      'pages/itself.hbs': child('itself', {}),
    },
  },
);
