import { AppError } from '../../../errors.ts';
import type { JsonObject } from '../../../json.ts';
import { labelOf } from '../../../text/label.ts';
import type { OpenCollection, ServiceContext } from '../../context.ts';
import type { DeclaredField } from '../../fields/walk.ts';
import { readDrafts, readMembers } from '../../locales/groups.ts';
import { GROUP } from '../../locales/labels.ts';
import { idsAt } from '../../referrers.ts';
import type { WriteParticipant } from './contract.ts';

/** Refuses a new reference to a record or a file that an author or an assistant may not read: a preview would show it. */
export const readableReferences: WriteParticipant = {
  appliesTo: ({ actor, verb, schema }) =>
    (actor.kind === 'author' || actor.kind === 'assistant') &&
    verb !== 'DELETE' &&
    schema.allLookups.length + schema.allMedia.length > 0,

  async beforeWrite(context, { opened, previous, record }) {
    const { actor, schema } = opened;
    const earlier = [previous, ...(await translationsOf(context, opened, record))];
    function addedTo(declared: DeclaredField): string[] {
      const known = new Set(earlier.flatMap((each) => idsAt(declared, each)));
      return idsAt(declared, record).filter((id) => !known.has(id));
    }

    for (const lookup of schema.allLookups) {
      const { accessScope } = await context.openRelated(actor, lookup.field.collection ?? '');
      if (accessScope === 'none' && addedTo(lookup).length > 0) throw refusal(lookup);
    }
    for (const declared of schema.allMedia) {
      const ids = addedTo(declared);
      const files = ids.length > 0 ? await context.media.describe(ids) : undefined;
      if (ids.some((id) => files?.get(id)?.isPrivate)) throw refusal(declared);
    }
    return undefined;
  },
};

/** A translation may copy what the others of its group hold. */
async function translationsOf(
  context: ServiceContext,
  opened: OpenCollection,
  record: JsonObject | undefined,
): Promise<JsonObject[]> {
  const group = record?.[GROUP];
  if (!opened.collection.localized || typeof group !== 'string') return [];
  const drafts = await readDrafts(context, opened, [group]);
  return [...(await readMembers(context, opened, [group])), ...drafts.map((draft) => draft.record)];
}

function refusal({ path, field }: DeclaredField): AppError {
  return new AppError(403, `Only an editor can choose this for “${labelOf(String(path.at(-1)), field)}”.`);
}
