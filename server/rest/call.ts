import type { Request, RequestHandler, Response } from 'express';
import { VERBS, type Actor, type Verb } from '../../data/collections/actor.ts';
import type { Parent } from '../../data/collections/record.ts';
import { AppError } from '../../data/errors.ts';
import type { Identify } from '../auth/api-keys.ts';
import { contextOf, type RequestContext } from '../http/request-context.ts';

/** A request to the REST API, with what every operation needs of it. */
export interface Call extends RequestContext {
  request: Request;
  response: Response;
  actor: Actor;
  parameters: URLSearchParams;
  /** The collection in the path, or empty if the route has none. */
  collection: string;
  recordId: string;
  /** Set when the path leads to a record's children. `collection` and `recordId` then refer to the children. */
  parent?: Parent | undefined;
}

export type Operation = (call: Call) => Promise<void>;
export type Operations = Partial<Record<Verb, Operation>>;

export function handlerFor(identify: Identify, operation: Operation): RequestHandler {
  return async (request, response) => {
    const context = contextOf(request);
    const actor = await identify(request);
    const { collection = '', recordId = '' } = request.params as Partial<Record<string, string>>;
    const parameters = new URLSearchParams(context.search);
    // The spread comes last: V8 is slow to add fields after one.
    await operation({ request, response, actor, parameters, collection, recordId, ...context });
  };
}

export function byMethod(operations: Operations): Operation {
  const allowed = Object.keys(operations).join(', ');
  return (call) => {
    const { method } = call.request;
    const operation = operations[method === 'HEAD' ? 'GET' : (method as Verb)];
    if (operation) return operation(call);
    throw new AppError(405, `${call.path} takes ${allowed}, not ${method}.`, { headers: { Allow: allowed } });
  };
}

export function notInApi(path: string): AppError {
  return new AppError(404, `${path} is not part of the REST API.`);
}

export const overrideMethod: RequestHandler = (request, _response, next) => {
  const override =
    request.method === 'POST' ? request.get('x-http-method-override')?.toUpperCase() : undefined;
  if (override !== undefined && !VERBS.includes(override as Verb)) {
    throw new AppError(400, `X-HTTP-Method-Override takes one of ${VERBS.join(', ')}.`);
  }
  request.method = override ?? request.method;
  next();
};
