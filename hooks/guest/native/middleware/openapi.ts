import type { Fields } from '../../../protocol/messages.ts';
import { expectOptions, expectType } from '../../errors.ts';
import type { Middleware } from '../http/routes.ts';

const OPERATION_KEYS = [
  ...['summary', 'description', 'operationId', 'tags', 'deprecated', 'externalDocs'],
  ...['parameters', 'requestBody', 'responses', 'security'],
];

/** Middleware that does nothing to a request. It carries its route's OpenAPI operation into the manifest. */
export function openApiMiddleware(operation: Pagehook.OpenApiOperation): Middleware {
  expectOptions(operation, OPERATION_KEYS, 'Cloud.openapi');
  const openapi = JSON.parse(JSON.stringify(operation)) as Fields;
  const { operationId, parameters = [] } = openapi;
  if (operationId !== undefined) expectType(operationId, 'string', 'The option operationId');
  if (!Array.isArray(parameters) || parameters.some((each) => typeof each !== 'object' || each === null))
    throw new TypeError('The option parameters must be a list of objects, such as { name, in, schema }.');
  const passOn: Middleware = (_request, _response, next) => next();
  return Object.assign(passOn, { openapi });
}
