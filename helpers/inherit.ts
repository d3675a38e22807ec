import { BadValue } from './kit/errors.ts';
import { blockHelper } from './kit/helper.ts';
import type { Block } from './kit/rendering.ts';
import { BlockText, PENDING } from './kit/values.ts';

/**
 * `{{#inherit "layout"}}{{#block "title"}}Home{{/block}}{{/inherit}}` renders the page `layout`, in which
 * `{{{title}}}` is that block. Text between the blocks is dropped. A layout may itself inherit.
 */
export const inherit = blockHelper(({ args: [name], self, options, pass, position }) => {
  if (typeof name !== 'string' || name === '') throw new BadValue(name, '#inherit takes the name of a page');
  const layout = pass.template(name);
  const { scope, place } = pass;

  // A fragment that a layout includes may have its own layout, which is unrelated to the page's.
  const overrides = place.isLayout ? place.blocks : new Map<string, Block>();
  const blocks = new Map(overrides);
  pass.within({ filling: { blocks, overrides } }, () => options.fn(self));

  return scope.enclose(() => {
    for (const [key, block] of blocks) {
      const { text, madeFor } = block;
      const value = text === PENDING || text === '' ? text : new BlockText(text, place.escaper.name, madeFor);
      scope.define(key, { value, owner: self, onRead: () => (block.wasShown = true) });
    }
    return pass.within({ blocks, isLayout: true, filling: undefined }, () =>
      layout.run(self, options.data, position),
    );
  });
});
