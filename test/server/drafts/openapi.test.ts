import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import { useSite } from '../../support/server.ts';
import { FUTURE, restOf } from './support.ts';

const site = useSite('sqlite', {
  'site.json': {},
  'collections/posts.json': { drafts: true, fields: { tag: { type: 'lookup', collection: 'tags' } } },
  'collections/tags.json': { history: true },
  'collections/plain.json': {},
});
const rest = restOf(site);

test('the OpenAPI document describes what these routes answer', async () => {
  const document = await rest('GET /_swagger.json');
  expect(await new Validator().validate(document)).toEqual({ valid: true });
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  const tag = await rest('POST /tags', {});
  const { _id } = await rest('POST /posts', { tag: tag._id });

  for (const [line, body] of [
    ['POST /posts/_drafts', {}],
    ['PATCH /posts/_drafts/{id}', { title: 'One' }],
    ['POST /posts/_drafts/{id}/publish', { at: FUTURE }],
    ['GET /posts/_drafts'],
    ['GET /posts/_schedules'],
    ['POST /posts/_drafts/{id}/publish'],
    ['GET /posts/{id}/_history'],
    ['POST /posts/{id}/_history/{version}/restore'],
    ['POST /posts/{id}/_unpublish'],
    ['DELETE /posts/_drafts/{id}'],
    ['GET /posts/_trash'],
    ['POST /posts/_trash/{id}/restore'],
  ] as [string, object?][]) {
    const [method, path] = line.split(' ');
    const { responses } = document.paths[`/rest${path}`][method.toLowerCase()];
    const { schema } = (responses[200] ?? responses[201]).content['application/json'];
    const answer = await rest(line.replace('{id}', _id).replace('{version}', '0'), body);
    expect(
      ajv.validate({ ...schema, components: document.components }, answer),
      `${line}: ${ajv.errorsText()}`,
    ).toBe(true);
  }
});

test('it lists them only where the collection has them, and the key may use them', async () => {
  const special = (document: any) =>
    Object.keys(document.paths).filter((path) => /_(drafts|trash)$/.test(path));
  expect(special(await rest('GET /_swagger.json')).sort()).toEqual([
    '/rest/posts/_drafts',
    '/rest/posts/_trash',
    '/rest/tags/_trash',
  ]);
  const { key } = await rest('POST /_keys', { name: 'reader', verbs: ['GET'], paths: ['/**'] });
  expect(
    special((await site.visitor.get('/rest/_swagger.json').set('x-apikey', key).expect(200)).body),
  ).toEqual([]);
});
