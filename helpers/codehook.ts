import { trustOperators } from './json-body/fill.ts';
import { BadValue, EarlyReply } from './kit/errors.ts';
import { Output, type Helper } from './kit/helper.ts';
import { noteMidnights } from './kit/midnights.ts';
import { scriptSafeJson } from './tojson.ts';

/**
 * `{{#codehook code="guard.js"}}…{{/codehook}}` runs that page's `onGET`, or the handler of the request's
 * method, and then renders its body with the `context` of the reply. A redirect or a failure replaces the page.
 */
export const codehook: Helper = ({ args, hash, self, use, options, pass }) => {
  const { render, scope, place, replies } = pass;
  const name = hash.code ?? args[0];
  if (typeof name !== 'string') throw new BadValue(name, '#codehook takes the name of a page in code="…"');
  const script = pass.script(name);
  render.reads.volatile();
  if (pass.isNotFound) return '';

  const { reply, sent, midnights } = render.tasks.resultInOrder({
    kind: 'codehook',
    id: script.name,
    input: script.name,
  });
  if (reply.redirect !== undefined || (reply.status ?? 200) >= 300) throw new EarlyReply(reply);
  replies.set(script.name, reply);
  // A hook may build a filter for the page, but an operator that came from the request stays untrusted.
  render.once(`trust ${script.name}`, () =>
    trustOperators(reply.context, render.trusted, (key) => sent.includes(key)),
  );

  noteMidnights(midnights, render);
  for (const [key, value] of Object.entries(reply.context ?? {})) scope.define(key, { value, owner: self });
  const json = reply.json === undefined ? '' : scriptSafeJson(reply.json);
  const direct = (reply.text ?? '') + json;
  return new Output((direct && place.escaper.raw(direct)) + (use === 'block' ? options.fn(self) : ''));
};
