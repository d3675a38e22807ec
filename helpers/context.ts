import type { JsonObject } from '../data/json.ts';
import { fill } from './json-body/fill.ts';
import type { ObjectShape } from './json-body/parse.ts';
import { readJsonBody } from './json-body/read.ts';
import { blockHelper } from './kit/helper.ts';
import { noteMidnights } from './kit/midnights.ts';
import type { Pass } from './kit/rendering.ts';
import { PENDING } from './kit/values.ts';
import { isQuery, readEntry } from './queries/entry.ts';
import { withLinks, type Paged } from './queries/pagination.ts';
import { queryError } from './queries/query-error.ts';

/**
 * `{{#context}}{"posts": {"collection": "posts", "query": {"tag": "{{params.tag}}"}}}{{/context}}` gives the
 * rest of the page `posts`. An entry with no `collection` is data, as written.
 */
export const context = blockHelper((call) => {
  const { self, pass } = call;
  const body = readJsonBody(call);
  if (body === PENDING) return body;

  for (const member of body.shape.members) {
    const filled = fill({ kind: 'object', members: [member] }, body.values, pass.render.trusted);
    for (const [name, data] of Object.entries(filled)) {
      const shape = member.value;
      const value = isQuery(shape) ? queryResult(name, data as JsonObject, shape, body.values, pass) : data;
      pass.scope.define(name, { value, owner: self });
    }
  }
  return '';
});

function queryResult(
  name: string,
  filled: JsonObject,
  shape: ObjectShape,
  values: readonly unknown[],
  pass: Pass,
): unknown {
  const { render } = pass;
  const entry = readEntry(name, filled);
  const { isRequired, ...input } = entry;
  try {
    const result = render.tasks.result({
      kind: 'query',
      id: render.request.locale + JSON.stringify(input),
      input: { entry, key: name, page: pass.pageName },
    });
    if (result === PENDING) return result;
    if (isRequired && result.isEmpty) pass.isNotFound = true;
    noteMidnights(result.midnights, render);
    return entry.form === 'page' ? withLinks(result.value as Paged, render) : result.value;
  } catch (error) {
    throw queryError(error, { name, entry, shape, values }, render);
  }
}
