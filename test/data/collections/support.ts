import { onTestFinished } from 'vitest';
import { createBroadcasts } from '../../../data/sites/broadcasts.ts';
import { createQueryResources } from '../../../data/collections/read/resources.ts';
import { createCollections } from '../../../data/collections/service.ts';
import type { Triggers } from '../../../data/collections/triggers.ts';
import { WRITE_PARTICIPANTS } from '../../../data/collections/write/participants/built-in.ts';
import { createIdSource } from '../../../data/ids.ts';
import { defaultLimits } from '../../../data/limits.ts';
import { parseFilter } from '../../../data/query/parse-filter.ts';
import type { Store } from '../../../data/store/contract.ts';
import { openStore } from '../../../data/store/open.ts';
import { createScheduler } from '../../../server/background/scheduled-publishing.ts';
import { freshLocation, type StoreKind } from '../../support/stores.ts';

export const hook = { kind: 'hook' } as const;
export const filterOf = (query: any) => parseFilter(query, 'UTC');

/** The service on a real store, with these functions where the hook process would be. `reads` has each table read. */
export async function openService(
  kind: StoreKind,
  given: Partial<Triggers> = {},
  participants = WRITE_PARTICIPANTS,
) {
  const real = await openStore(freshLocation(kind));
  onTestFinished(() => real.close());
  const reads: string[] = [];
  const store: Store = { ...real, find: (table, ...rest) => (reads.push(table), real.find(table, ...rest)) };
  const triggers: Triggers = {
    triggeredVerbs: async () => [],
    beforeRead: async (_actor, _collection, asked) => asked,
    beforeWrite: async ({ body }) => body,
    outboxWrites: async () => [],
    afterWrite: async () => undefined,
    ...given,
  };
  const nextId = createIdSource();
  const queryResources = createQueryResources();
  onTestFinished(queryResources.close);
  const collections = createCollections({
    store,
    queryResources,
    siteId: 'site',
    nextId,
    settings: async () => ({ limits: defaultLimits, timezone: 'UTC' }),
    media: { describe: async () => new Map() },
    broadcasts: createBroadcasts(store, 'site', nextId),
    triggers: () => triggers,
    scheduler: createScheduler(store, 'site'),
    participants,
  });
  return {
    collections,
    store,
    reads,
    all: (name: string) => collections.ask(hook, name, {}, { metaFields: false }),
  };
}
