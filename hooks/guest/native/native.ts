import type { Fields } from '../../protocol/messages.ts';
import type { Runtime } from '../runtime.ts';
import { createBackground, type Background } from './background/background.ts';
import { createDatabase, type Database } from './data/db.ts';
import { isFlagOn } from './flags.ts';
import { createFunctions, type Functions } from './http/functions.ts';
import { createGuards } from './middleware/middleware.ts';
import { createKeyValueApi, type KeyValueApi } from './data/kv.ts';
import { createModels, type Models } from './data/models.ts';
import { createOpenResponses, type OpenResponses } from './http/open-responses.ts';
import { createRoutes } from './http/routes.ts';
import { createTriggers } from './data/triggers.ts';

/** The one API, which the dialects translate onto. public/hook-api.d.ts describes `Cloud` for authors. */
export interface Native {
  Cloud: Fields;
  models: Models;
  db: Database;
  kv: KeyValueApi;
  replies: OpenResponses;
  background: Background;
  sendMail: (message: unknown) => Promise<{ id: string }>;
  callFunction: Functions['call'];
  globals: Fields;
  modules: { pagehook: Fields; openworkflow: Fields };
}

export function createNative(runtime: Runtime): Native {
  const db = createDatabase(runtime);
  const kv = createKeyValueApi(runtime);
  const models = createModels(runtime, db);
  const replies = createOpenResponses(runtime);
  const routes = createRoutes(runtime, replies, models);
  const { define, run, call } = createFunctions(runtime, models);
  const background = createBackground(runtime);
  const sendMail: Native['sendMail'] = async (message) => runtime.ask('mail.send', message);

  const Cloud = {
    ...routes.api,
    ...createGuards(runtime, routes),
    ...createTriggers(runtime, models),
    ...background.api,
    Object: models.Object,
    Query: models.Query,
    db,
    kv,
    define,
    run,
    mail: { send: sendMail },
    settings: runtime.site.settings,
    flag: (name: string, member?: unknown) => isFlagOn(runtime.site.flags, name, member),
  };

  return {
    Cloud,
    models,
    db,
    kv,
    replies,
    background,
    sendMail,
    callFunction: call,
    globals: { Cloud, log: Object.assign(console, { fatal: console.error }) },
    modules: { pagehook: { Cloud }, openworkflow: background.openworkflow },
  };
}
