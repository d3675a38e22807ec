import { BadValue } from './kit/errors.ts';
import { inlineHelper } from './kit/helper.ts';
import { toFiniteNumber } from './kit/values.ts';

/** `{{fixedNumber price 2}}` prints 5 as 5.00, and nothing for a value that is not a number. */
export const fixedNumber = inlineHelper((value, digits = 0): string => {
  const places = toFiniteNumber(digits) ?? -1;
  if (places < 0 || places > 100) throw new BadValue(digits, 'fixedNumber takes 0 to 100 decimals');
  return toFiniteNumber(value)?.toFixed(places) ?? '';
});
