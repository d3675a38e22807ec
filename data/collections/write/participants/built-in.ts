import { auditTrail } from '../../../audit/records.ts';
import { oldAddresses } from '../../../redirects/participant.ts';
import { isAdminUser } from '../../actor.ts';
import { planAttachmentRemoval } from '../../attachments.ts';
import { SchemaError } from '../../fields/json-schema.ts';
import { conform, validationErrorFor } from '../../fields/validate.ts';
import { TRANSLATION_PARTICIPANTS } from '../../locales/participants.ts';
import { markup } from '../../markup/participant.ts';
import { placeFieldsOf, without } from '../../record.ts';
import { searchIndex } from '../../search/participant.ts';
import { withMadeSlugs } from '../../slugs.ts';
import { spamCleanup } from '../../submissions/spam-store.ts';
import { blockTypes } from './block-types.ts';
import { children } from './children.ts';
import type { WriteParticipant } from './contract.ts';
import { counters } from './counters.ts';
import { members } from './members.ts';
import { onDelete } from './on-delete.ts';
import { order } from './order.ts';
import { readableReferences } from './readable-references.ts';
import { references } from './references.ts';
import { recentChanges, revisions, versionCleanup } from './revisions.ts';
import { single } from './single.ts';
import { slugs } from './slugs.ts';
import { trash } from './trash.ts';
import { ownerEvents, triggers } from './events.ts';
import { uniqueness } from './uniqueness.ts';

/** Converts each field to its stored form, and checks it against the collection's definition. */
const validation: WriteParticipant = {
  appliesTo: ({ verb }) => verb !== 'DELETE',
  validate(opened, fields, touched, options) {
    const problems = conform(opened, fields, touched);
    if (options.validate === false) return;
    if (problems.length > 0) throw validationErrorFor(opened, problems);
    try {
      const { schema, collection } = opened;
      schema.checkJsonSchema?.(withMadeSlugs(collection, without(fields, placeFieldsOf(collection))));
    } catch (error) {
      throw error instanceof SchemaError && isAdminUser(opened.actor)
        ? validationErrorFor(opened, error.list ?? [])
        : error;
    }
  },
};

/** Deletes a form submission's uploaded files with it, unless it is in the trash or has become a draft. */
const attachments: WriteParticipant = {
  appliesTo: ({ verb, collection, origin }) =>
    verb === 'DELETE' && collection.form !== undefined && origin !== 'undo',
  planDelete: async (context, { collection }, ids) => ({
    afterCommit: await planAttachmentRemoval(context, collection, ids),
  }),
  planDrop: async (context, { collection }) => ({
    afterCommit: await planAttachmentRemoval(context, collection),
  }),
};

/**
 * Everything that takes part in a write of records, in order. `counters`, `slugs` and `order` complete new records, so
 * they come before all that read them, and `triggers` is last, so that a site's code sees the finished write.
 */
export const WRITE_PARTICIPANTS: readonly WriteParticipant[] = [
  validation,
  blockTypes,
  markup,
  members,
  children,
  references,
  readableReferences,
  onDelete,
  ...TRANSLATION_PARTICIPANTS,
  single,
  counters,
  slugs,
  order,
  uniqueness,
  oldAddresses,
  revisions,
  trash,
  recentChanges,
  auditTrail,
  versionCleanup,
  attachments,
  spamCleanup,
  searchIndex,
  ownerEvents,
  triggers,
];
