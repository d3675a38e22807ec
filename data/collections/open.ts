import type { QuerySettings } from '../query/record-query.ts';
import { anyOf, everything } from '../query/tree.ts';
import { recordsTable } from '../store/tables.ts';
import { authorize, ownedBy, accessScopeOf, seesHiddenFields } from './access.ts';
import type { Actor, Verb } from './actor.ts';
import { isAuthCollection } from './auth.ts';
import type { OpenCollection, ServiceContext } from './context.ts';
import type { Collection } from './definition.ts';
import { lookupsTo } from './referrers.ts';
import { compileSchema, type Schema } from './schema.ts';

type Openers = Pick<ServiceContext, 'open' | 'openRelated' | 'openPlanned'>;

export function createOpeners(
  { siteId, catalog, triggers }: Pick<ServiceContext, 'siteId' | 'catalog' | 'triggers'>,
  settings: () => Promise<QuerySettings>,
): Openers {
  const schemas = new WeakMap<Collection, { schema: Schema; locales: readonly string[] }>();

  async function opened(
    actor: Actor,
    collection: Collection,
    verb: Verb,
    { exists, hasTriggers }: { exists: boolean; hasTriggers: boolean },
    { limits, timezone, locale, locales = [locale ?? 'en'] }: QuerySettings,
  ): Promise<OpenCollection> {
    let compiled = schemas.get(collection);
    if (!compiled || (collection.localized && compiled.locales !== locales))
      schemas.set(collection, (compiled = { schema: await compileSchema(collection, locales), locales }));
    const { schema } = compiled;
    const { name } = collection;
    const accessScope = accessScopeOf(actor, collection, verb);
    return {
      actor,
      verb,
      origin: 'request',
      name,
      collection,
      schema,
      table: recordsTable(siteId, name),
      exists,
      isAuth: isAuthCollection(collection),
      accessScope,
      scope:
        accessScope === 'all' ? everything : accessScope === 'own' ? ownedBy(actor, collection) : anyOf(),
      unreadable: seesHiddenFields(actor) ? schema.passwords : schema.hiddenFields,
      hasTriggers,
      limits,
      timezone,
      locale,
      locales,
      deleteRules:
        verb === 'DELETE' ? lookupsTo(await catalog.current(), name).filter(({ onDelete }) => onDelete) : [],
    };
  }

  const hasTriggers = async (name: string, verb: Verb): Promise<boolean> =>
    (await triggers().triggeredVerbs(name)).includes(verb);

  return {
    async open(actor, name, verb) {
      const known = await catalog.current();
      const collection = authorize(known, actor, name, verb);
      const state = { exists: known.has(name), hasTriggers: await hasTriggers(name, verb) };
      return opened(actor, collection, verb, state, await settings());
    },
    async openRelated(actor, name, verb = 'GET') {
      const collection = (await catalog.current()).get(name);
      const state = {
        exists: collection !== undefined,
        hasTriggers: verb !== 'GET' && (await hasTriggers(name, verb)),
      };
      return opened(actor, collection ?? { name }, verb, state, await settings());
    },
    openPlanned: (actor, collection, planned) =>
      opened(actor, collection, 'POST', { exists: false, hasTriggers: false }, planned),
  };
}
