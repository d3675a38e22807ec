import { callBuiltIn } from './kit/built-in.ts';
import { blockHelper } from './kit/helper.ts';

/** `{{#each posts}}…{{else}}…{{/each}}` is Handlebars' built-in helper, with the limits on time and size enforced. */
export const each = blockHelper((call) => {
  const { args, options, pass } = call;
  if (args.length !== 1) throw new Error('#each takes exactly one argument.');
  let size = 0;

  return pass.scope.loop((round) => {
    const fn: typeof options.fn = (member, frame) => {
      pass.render.checkTime();
      const text = round(() => options.fn(member, frame));
      pass.render.checkSize((size += text.length));
      return text;
    };
    return callBuiltIn('each', { ...call, options: { ...options, fn } });
  });
});
