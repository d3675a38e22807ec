import { blockHelper } from './kit/helper.ts';

/**
 * Wraps each `{{> name}}`, so that a partial waits for its arguments and obeys the limits as a helper does. Its first
 * argument is `this`, because Handlebars would give a helper an empty object in place of null.
 */
export const partial = blockHelper(({ args: [self], options }) => options.fn(self));
