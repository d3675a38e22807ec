import { ownerFieldOf } from '../../access.ts';
import { byCollection, eventOf } from '../pending-write.ts';
import type { WriteParticipant } from './contract.ts';

/** Runs a site's `before` and `after` triggers, and commits its event deliveries with the records. */
export const triggers: WriteParticipant = {
  appliesTo: ({ hasTriggers, origin }) =>
    hasTriggers && (origin === 'request' || origin === 'import' || origin === 'unpublish'),
  beforeWrite: (context, proposed) => context.triggers().beforeWrite(eventOf(proposed)),
  async plan(context, { pendingWrites }) {
    return {
      after: await context.triggers().outboxWrites(pendingWrites.map(eventOf)),
      async afterCommit() {
        for (const pending of pendingWrites) {
          // An import can still be undone, so it runs its `after` triggers itself once it is complete.
          if (pending.opened.origin !== 'import') await context.triggers().afterWrite(eventOf(pending));
        }
      },
    };
  },
};

/** Tells members of the deletion of their own records. The change feed gives only the id, and not the owner. */
export const ownerEvents: WriteParticipant = {
  appliesTo: ({ verb, collection, origin }) =>
    verb === 'DELETE' &&
    collection.access?.owner === true &&
    (origin === 'request' || origin === 'unpublish'),
  plan({ broadcasts }, changes) {
    const events = byCollection(changes.pendingWrites).flatMap(({ opened, pendingWrites }) => {
      const idsByOwner = new Map<string, string[]>();
      for (const { id, previous } of pendingWrites) {
        const owner = previous?.[ownerFieldOf(opened)];
        if (typeof owner !== 'string') continue;
        const ids = idsByOwner.get(owner) ?? [];
        ids.push(id);
        idsByOwner.set(owner, ids);
      }
      return [...idsByOwner].map(([member, ids]) => ({
        event: 'delete',
        data: ids,
        audience: { member, collection: opened.name },
      }));
    });
    return { after: broadcasts.publishing(events) };
  },
};
