import { BadValue } from './kit/errors.ts';
import { Output, type Helper } from './kit/helper.ts';
import { BlockText, PENDING } from './kit/values.ts';

/**
 * Inside `#inherit`, `{{#block "title"}}Home{{/block}}` fills a block of the layout. Anywhere else it shows
 * that block, or its own body if no page has filled it.
 */
export const block: Helper = ({ args: [name], self, use, options, pass, position }) => {
  if (typeof name !== 'string') throw new BadValue(name, '#block takes a name');
  const { filling, blocks, escaper } = pass.place;
  const renderBody = (): string => (use === 'block' ? options.fn(self) : '');

  if (!filling || use !== 'block') {
    const filled = blocks.get(name);
    if (!filled) return new Output(renderBody());
    filled.wasShown = true;
    return filled.text === PENDING ? PENDING : new BlockText(filled.text, escaper.name, filled.madeFor);
  }

  // In a layout that itself inherits, this body either wraps the child page's block or is only its default.
  const override = filling.overrides.get(name);
  if (override) override.wasShown = false;
  // The layout may show this block in a URL, after values that are not known yet.
  pass.printing.urlStart = '';
  const text = pass.whole(() => pass.within({ filling: undefined }, () => asOneLine(renderBody())));
  if (!override || override.wasShown)
    filling.blocks.set(name, { text, madeFor: position?.madeFor, wasShown: false });
  return '';
};

/** Trims a block that is a single line, such as a title, of its indent and its line break. */
function asOneLine(text: string): string {
  return text.indexOf('\n') === text.length - 1 ? text.trim() : text;
}
