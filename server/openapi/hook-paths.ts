import type { Json, JsonObject } from '../../data/json.ts';
import type { FunctionEntry, Manifest, RouteEntry } from '../../hooks/protocol/messages.ts';
import { pathTemplatesOf, ROUTE_PREFIXES } from '../../hooks/protocol/route-pattern.ts';
import { jsonAnswer, NO_KEY, objectOf, pathParameter } from './pieces.ts';

/** The methods that `Cloud.all` is listed under. */
const COMMON_METHODS = ['get', 'post', 'put', 'patch', 'delete'];
const PARAMETER = /\{([^}]*)\}/g;
const ANY_FIELDS = { content: { 'application/json': { schema: { type: 'object' } } } };

/** The routes and functions that a site's hooks define. */
export function hookPaths({ routes, functions }: Pick<Manifest, 'routes' | 'functions'>): JsonObject {
  const operationId = createOperationIds();
  // OpenAPI holds `/a/{id}` and `/a/{slug}` to be one path, so the first to be defined names the parameters.
  const byShape = new Map<string, { path: string; item: JsonObject }>();
  for (const route of routes.filter(({ isRegExp, folder }) => !isRegExp && folder === undefined)) {
    for (const template of pathTemplatesOf(route.path)) {
      const path = ROUTE_PREFIXES[route.surface] + template || '/';
      const shape = path.replace(PARAMETER, '{}');
      const listed = byShape.get(shape) ?? { path, item: {} };
      // The first route that matches handles a request.
      for (const method of methodsOf(route).filter((each) => !(each in listed.item))) {
        const { operationId: name = `hook ${method} ${template}`, ...rest } = route.openapi ?? {};
        listed.item[method] = {
          ...routeOperation(route, method, listed.path, rest as JsonObject),
          operationId: operationId(name as string),
        };
        byShape.set(shape, listed);
      }
    }
  }
  return Object.fromEntries([
    ...[...byShape.values()].map(({ path, item }): [string, Json] => [path, item]),
    ...functions.map((entry): [string, Json] => [
      `/cloud/functions/${encodeURIComponent(entry.name)}`,
      { post: { ...functionOperation(entry), operationId: operationId(`function ${entry.name}`) } },
    ]),
  ]);
}

/** OPTIONS is left out, since CORS adds it to routes, and OpenAPI has no place for a method such as PROPFIND. */
function methodsOf({ method }: RouteEntry): string[] {
  if (method === '*') return COMMON_METHODS;
  return [...COMMON_METHODS, 'head'].filter((each) => each === method.toLowerCase());
}

/** `described` is what the route's `Cloud.openapi` says, which wins over the defaults. */
function routeOperation(route: RouteEntry, method: string, path: string, described: JsonObject): JsonObject {
  const names = [...path.matchAll(PARAMETER)].map(([, name = '']) => name);
  const given = ((described.parameters ?? []) as JsonObject[]).filter(
    (parameter) => parameter.in !== 'path' || names.includes(parameter.name as string),
  );
  const inPath = new Map(given.filter((each) => each.in === 'path').map((each) => [each.name, each]));
  return {
    tags: ['Hook routes'],
    summary: `${method.toUpperCase()} ${route.path}`,
    // A route of codehooks.io needs a key unless it says otherwise.
    ...(route.surface === 'cloud' ? NO_KEY : {}),
    ...(['post', 'put', 'patch'].includes(method) ? { requestBody: ANY_FIELDS } : {}),
    responses: { default: { description: 'What the hook sends' } },
    ...described,
    parameters: [
      ...[...new Set(names)].map((name) => ({ ...pathParameter(name), ...inPath.get(name) })),
      ...given.filter((parameter) => parameter.in !== 'path'),
    ],
  };
}

function functionOperation({ name, access }: FunctionEntry): JsonObject {
  return {
    tags: ['Functions'],
    summary: `Call ${name}`,
    ...(access === 'public' ? NO_KEY : {}),
    requestBody: ANY_FIELDS,
    responses: jsonAnswer(200, "The function's result", objectOf({ result: {} })),
  };
}

/** Turns words into camel case, and numbers a repeated id, since each must be unique in the document. */
function createOperationIds(): (words: string) => string {
  const taken = new Set<string>();
  return (words) => {
    const base = words.replace(/\W+(\w?)/g, (_, letter: string) => letter.toUpperCase());
    let id = base;
    for (let number = 2; taken.has(id); number++) id = `${base}${number}`;
    taken.add(id);
    return id;
  };
}
