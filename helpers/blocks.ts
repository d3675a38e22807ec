import { COLLECTION_NAME } from '../data/collections/fields/settings.ts';
import { isJsonObject } from '../data/json.ts';
import { includePage } from './include.ts';
import { BadValue } from './kit/errors.ts';
import { Output, type Helper } from './kit/helper.ts';
import { PENDING } from './kit/values.ts';

/**
 * `{{blocks page.sections}}` includes the page `blocks/TYPE` for each block, with the block as `this`, and `@index`,
 * `@first` and `@last`. A block that has no page is left out, so that removing a type of block breaks no page.
 */
export const blocks: Helper = (call) => {
  const { args, options, pass, use } = call;
  const list: unknown = args[0] ?? [];
  if (!Array.isArray(list)) throw new BadValue(list, 'blocks takes the value of a blocks field');

  const missing = new Set<string>();
  let text = '';
  let isPending = false;
  for (const [index, block] of (list as unknown[]).entries()) {
    pass.render.checkTime();
    const type = isJsonObject(block) ? block._type : undefined;
    if (typeof type !== 'string')
      throw new BadValue(block, 'blocks takes a list of objects that have a _type');
    const name = `blocks/${type}`;
    if (!COLLECTION_NAME.test(type) || !pass.hasPage(name)) {
      missing.add(name.slice(0, 80));
      continue;
    }
    const data = { ...(options.data as object), index, first: index === 0, last: index === list.length - 1 };
    // The names that one block's #context defines do not reach the next.
    const part = pass.scope.enclose(() =>
      includePage(name, { ...call, args: [name, block], options: { ...options, data } }),
    );
    if (part === PENDING) isPending = true;
    else pass.render.checkSize((text += part instanceof Output ? part.text : part).length);
  }
  for (const name of missing)
    pass.logLines.push(
      `{{blocks}} in "${pass.pageName}" left a block out, since the page "${name}" does not exist.`,
    );
  if (isPending) return PENDING;
  return use === 'argument' ? text : new Output(text);
};
