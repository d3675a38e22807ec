import { blockHelper, type Call } from './kit/helper.ts';

interface Choice {
  value: unknown;
  isMade: boolean;
}

/** `{{#switch size}}…{{/switch}}` renders the first `#case` in it that has this value, or else its `#default`. */
export const switchOn = blockHelper(({ args: [value], self, options }) => {
  const choice: Choice = { value, isMade: false };
  return options.fn(self, { data: { ...(options.data as object), switch: choice } });
});

/** Returns the state of the nearest enclosing `#switch`. */
export function choiceAround({ options }: Call): Choice | undefined {
  return (options.data as { switch?: Choice }).switch;
}
