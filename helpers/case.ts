import { blockHelper } from './kit/helper.ts';
import { textOf } from './kit/values.ts';
import { choiceAround } from './switch.ts';

/** `{{#case "S" "M"}}…{{/case}}` compares as text, so that `?page=2` meets `{{#case 2}}`. */
export const caseOf = blockHelper((call) => {
  const { args, self, options } = call;
  const choice = choiceAround(call);
  if (!choice) throw new Error('#case must be inside a #switch.');
  const text = textOf(choice.value);
  if (choice.isMade || !args.some((value) => textOf(value) === text)) return options.inverse(self);
  choice.isMade = true;
  return options.fn(self);
});
