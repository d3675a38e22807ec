import type { Fields } from '../../../protocol/messages.ts';
import type { FunctionOutcome } from '../../../protocol/guest-calls.ts';
import type { Cause } from '../../../protocol/peer.ts';
import { expectType } from '../../errors.ts';
import type { Runtime } from '../../runtime.ts';
import { callersPlace } from '../../stack.ts';
import type { Models } from '../data/models.ts';
import type { Extensions } from '../extensions.ts';
import { customerOf } from './request.ts';
import { refusalOf } from './route-response.ts';

export interface Functions extends Pagehook.Functions {
  call: (name: string, params: unknown, member: Fields | undefined, cause: Cause) => Promise<FunctionOutcome>;
}

/** `Cloud.define` and `Cloud.run`. A function answers with `res.success(x)`, or by returning `x`. */
export function createFunctions(
  { registry, tasks }: Runtime,
  models: Models,
  extensions: Extensions,
): Functions {
  const call: Functions['call'] = async (name, params, member, cause) => {
    const defined = registry.functions.get(name);
    if (!defined) throw new Error(`There is no function named "${name}".`);
    return defined.call(params, member, cause);
  };

  return {
    call,
    define(name, handler, { access = 'key', cors } = {}) {
      expectType(name, 'string', "A function's name");
      expectType(handler, 'function', `The function "${name}"`);
      if (!['key', 'member', 'public'].includes(access))
        throw new TypeError('The option access must be "key", "member" or "public".');
      if (registry.functions.has(name)) throw new Error(`The function "${name}" is defined twice.`);
      registry.functions.set(name, {
        entry: { name, access, ...(cors === true && { cors }), ...callersPlace() },
        call: (params, member, cause) =>
          tasks.run<FunctionOutcome>(cause, async ({ resolve, quiet }) => {
            const success = (result: unknown = null): void => resolve({ result });
            const error = (...given: unknown[]): void => resolve({ refusal: refusalOf(given, 400) });
            const request = { params: params ?? {}, customer: customerOf(member, models) };
            const response = { success, json: success, error };
            const returned = await handler(extensions.functionRequest(request, cause), response);
            if (handler.length < 2) success(returned);
            // An arrow function may return a value by accident, such as the timer that will respond, so pending work
            // goes first.
            else if (returned !== undefined) await quiet().then(() => success(returned));
          }),
      });
    },
    async run(name, params) {
      const outcome = await tasks.track(call(name, params, undefined, tasks.current()?.cause ?? {}));
      if ('result' in outcome) return outcome.result;
      throw Object.assign(new Error(outcome.refusal.message), { status: outcome.refusal.status });
    },
  };
}
