import { isFlagOn } from '../data/sites/flags.ts';
import { Output, type Helper } from './kit/helper.ts';

/** `{{#flag "newCheckout"}}…{{else}}…{{/flag}}`, or `(flag "newCheckout")` for true or false. */
export const flag: Helper = ({ args, use, self, options, pass: { render } }) => {
  const [name] = args;
  if (typeof name !== 'string') throw new Error('#flag needs the name of a flag, as in {{#flag "beta"}}.');
  const { flags } = render.config;
  // A flag that is simply on or off is the same for everyone, so the page stays cacheable.
  if (Object.hasOwn(flags, name) && typeof flags[name] === 'object') render.reads.volatile();
  const isOn = isFlagOn(flags, name, render.request.member);
  return use === 'block' ? new Output(isOn ? options.fn(self) : options.inverse(self)) : isOn;
};
