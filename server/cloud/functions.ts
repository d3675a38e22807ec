import type { RequestHandler } from 'express';
import { requireKey } from '../../data/collections/access.ts';
import { AppError } from '../../data/errors.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import { sendJson } from '../http/send-json.ts';
import { contextOf } from '../http/request-context.ts';
import type { ServerParts } from '../parts.ts';
import { allowCrossOrigin } from '../rest/cross-origin.ts';
import { readOptionalBody } from '../rest/read-json.ts';

/** CORS is opt-in, because a public function may trust the caller's network, which any page in their browser shares. */
export const allowFunctionCrossOrigin: RequestHandler<{ name: string }> = async (request, response, next) => {
  const { functions } = await contextOf(request).site.hooks.manifest();
  const isAllowed = functions.some(({ name, cors }) => cors && name === request.params.name);
  if (isAllowed) await allowCrossOrigin(request, response, next);
  else next();
};

/** `POST /cloud/functions/:name` runs a `Cloud.define`, with the body as its parameters. */
export function callFunction({ identify }: ServerParts): RequestHandler<{ name: string }> {
  return async (request, response) => {
    const { site, config, id, address } = contextOf(request);
    const { name } = request.params;
    const actor = await identify(request);
    const { functions } = await site.hooks.manifest();
    const { access } = functions.find((defined) => defined.name === name) ?? {};
    if (access !== 'public' && !(access === 'member' && actor.member)) requireKey(actor, `Calling "${name}"`);
    if (!access) {
      throw new AppError(
        404,
        `There is no function named "${name}".${didYouMean(
          name,
          functions.map((defined) => defined.name),
        )}`,
      );
    }
    const { value: params } = await readOptionalBody({ request, config, actor });
    sendJson(response, 200, {
      result: await site.hooks.callFunction(name, params, { member: actor.member, request: id, address }),
    });
  };
}
