import { Router } from 'express';
import { listAuditEntries } from './audit.ts';
import { createChallengeRoutes } from '../forms/challenge-routes.ts';
import { createMcpEndpoint } from '../mcp/endpoint.ts';
import type { ServerParts } from '../parts.ts';
import { createKey, listKeys, revokeKey } from './api-keys.ts';
import { byMethod, handlerFor, notInApi, overrideMethod, type Operation, type Operations } from './call.ts';
import { allowCrossOrigin } from './cross-origin.ts';
import { describeCollection, describeCollections } from './describe-collections.ts';
import { readFlags } from './flags.ts';
import { deleteKeyValues, getKeyValues, setKeyValue } from './key-values.ts';
import { operatorOnly } from './operator.ts';
import { handleRecords } from './records.ts';
import { getSiteFile, listSiteFiles, planPush, receivePush } from './site-files.ts';

const RECORD_PATHS = [
  '/:collection',
  '/:collection/:id',
  '/:collection/:id/:field',
  '/:collection/:id/:field/:childId',
  '/:collection/:id/:field/:childId/:action',
];

export function createRest(parts: ServerParts): Router {
  const { identify, sites, folders, log } = parts;
  const forOperator = operatorOnly(sites);
  const migrate: Operation = async (call) => {
    const { handleMigration, migrationOptionsOf } = await import('../migrate/handle-migration.ts');
    await handleMigration(parts, call, migrationOptionsOf(call.parameters));
  };

  // A collection's name cannot begin with an underscore, so these never hide one.
  const routes: Record<string, Operations> = {
    '/_meta': { GET: describeCollections },
    '/_audit': { GET: forOperator(listAuditEntries) },
    '/_flags': { GET: readFlags },
    '/_kv': {
      GET: forOperator(getKeyValues),
      PUT: forOperator(setKeyValue),
      DELETE: forOperator(deleteKeyValues),
    },
    '/_keys': { GET: forOperator(listKeys), POST: forOperator(createKey) },
    '/_keys/:recordId': { DELETE: forOperator(revokeKey) },
    '/_migrate': { POST: forOperator(migrate) },
    '/_site': { GET: forOperator(listSiteFiles), POST: forOperator(receivePush(folders, log)) },
    '/_site/plan': { POST: forOperator(planPush(folders, log)) },
    '/_site/file': { GET: forOperator(getSiteFile) },
    '/:collection/_meta': { GET: describeCollection },
  };

  const router = Router({ caseSensitive: true }).use(allowCrossOrigin, overrideMethod);
  for (const [path, operations] of Object.entries(routes))
    router.all(path, handlerFor(identify, byMethod(operations)));
  router.all('/_mcp', createMcpEndpoint(parts));
  router.use('/_forms', createChallengeRoutes());
  for (const path of RECORD_PATHS) router.all(path, handlerFor(identify, handleRecords));
  return router.use(
    handlerFor(identify, ({ path }) => {
      throw notInApi(path);
    }),
  );
}
