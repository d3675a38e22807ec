import { blockHelper } from './kit/helper.ts';

/**
 * Wraps each `{{> name}}`, so that a partial waits for its arguments and obeys the limits as a helper does. Its first
 * argument is `this`, because Handlebars would give a helper an empty object in place of null. Its last is the value
 * that the partial is rendered for.
 */
export const partial = blockHelper(({ args, options, pass: { scope } }) =>
  scope.nest(args.at(-1), () => {
    try {
      return options.fn(args[0]);
    } catch (error) {
      // If too little stack is left to find the cause, this overflows in turn, and an outer partial tries again.
      if (!isStackOverflow(error)) throw error;
      // eslint-disable-next-line preserve-caught-error -- With that cause, each outer partial would explain it again.
      throw new Error(`A partial calls itself too deeply, or without end.${scope.explainRecursion()}`);
    }
  }),
);

function isStackOverflow(error: unknown): boolean {
  if (error instanceof RangeError) return error.message.includes('call stack');
  return error instanceof Error && isStackOverflow(error.cause);
}
