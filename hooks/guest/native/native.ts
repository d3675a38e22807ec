import { isFlagOn } from '../../../data/pure/flags.ts';
import type { Fields } from '../../protocol/messages.ts';
import type { Runtime } from '../runtime.ts';
import { createBackground, type Background } from './background/background.ts';
import { createDatabase, type Database } from './data/db.ts';
import { CloudObject } from './data/object.ts';
import { createFunctions, type Functions } from './http/functions.ts';
import { createMiddleware } from './middleware/middleware.ts';
import { createKeyValueApi, type KeyValueApi } from './data/kv.ts';
import { createVersionsApi } from './data/versions.ts';
import { createModels, type Models } from './data/models.ts';
import { createOpenResponses, type OpenResponses } from './http/open-responses.ts';
import { createRoutes } from './http/routes.ts';
import type { Extensions } from './extensions.ts';
import { createRealtimeApi } from './realtime.ts';
import { createTriggers, type RegisterTrigger } from './data/triggers.ts';

/** A function or constructor for any collection. Only a site's own types know which fields its records have. */
type ForAnyCollection<T> = T extends new (...args: infer Args) => infer Instance
  ? new (...args: Args) => Instance
  : T extends (...args: infer Args) => infer Result
    ? { method(...args: Args): Result }['method']
    : unknown;
type MembersForAnyCollection<T> = ForAnyCollection<T> & { [Key in keyof T]: ForAnyCollection<T[Key]> };

/** `Cloud` as public/hook-api.d.ts declares it, less what the Nimbu dialect adds. */
interface NativeCloud extends Omit<
  Pagehook.Cloud,
  'db' | 'Object' | 'Query' | 'before' | 'after' | keyof Pagehook.NimbuCloud
> {
  db: MembersForAnyCollection<Pagehook.Database>;
  Object: MembersForAnyCollection<Pagehook.ObjectClass>;
  Query: MembersForAnyCollection<Pagehook.QueryClass>;
  before: RegisterTrigger;
  after: RegisterTrigger;
}

/** The native API, onto which the dialects translate. */
export interface Native {
  Cloud: NativeCloud;
  models: Models;
  db: Database;
  kv: KeyValueApi;
  replies: OpenResponses;
  background: Background;
  sendMail: (message: unknown) => Promise<{ id: string }>;
  callFunction: Functions['call'];
  globals: Fields;
  modules: { pagehook: Fields } & Background['modules'];
}

export function createNative(runtime: Runtime, extensions: Extensions): Native {
  const db = createDatabase(runtime);
  const kv = createKeyValueApi(runtime);
  const models = createModels(runtime, db);
  const replies = createOpenResponses(runtime);
  const routes = createRoutes(runtime, replies, models, extensions);
  const { call, ...functions } = createFunctions(runtime, models, extensions);
  const background = createBackground(runtime);
  const sendMail: Native['sendMail'] = async (message) => runtime.ask('mail.send', message);

  const Cloud: NativeCloud = {
    ...routes.api,
    ...createMiddleware(runtime, routes),
    ...createTriggers(runtime, models, extensions),
    ...background.api,
    Object: models.Object,
    Query: models.Query,
    db,
    ...createVersionsApi(runtime),
    kv,
    ...functions,
    mail: { send: sendMail },
    realtime: createRealtimeApi(runtime),
    settings: runtime.site.settings,
    flag: (name, member) => isFlagOn(runtime.site.flags, name, memberRecordOf(member)),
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
    modules: { pagehook: { Cloud }, ...background.modules },
  };
}

/** A hook may name a member by an Object, a record, an id or an email address. */
function memberRecordOf(member: unknown): Fields {
  if (typeof member === 'string') return { _id: member };
  const {
    id,
    _id = id,
    email,
    roles,
  } = member instanceof CloudObject ? member.toJSON() : ((member ?? {}) as Fields);
  return { _id, email, roles };
}
