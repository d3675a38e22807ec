import { each } from './each.ts';
import { callBuiltIn } from './kit/built-in.ts';
import { Output, type Helper } from './kit/helper.ts';

/** `{{#posts}}…{{/posts}}` names a value and no helper: it loops over a list, and enters anything else. */
export const section: Helper = (call) =>
  Array.isArray(call.args[0]) ? each(call) : new Output(callBuiltIn('blockHelperMissing', call));
