import { isDeepStrictEqual } from 'node:util';
import { isJsonObject, type Json, type JsonObject } from '../../../json.ts';
import { didYouMean } from '../../../text/suggest.ts';
import type { Field, Fields } from '../../definition.ts';
import { fieldTypeOf } from '../../fields/registry.ts';
import { MALFORMED_ITEM } from '../../fields/types/group.ts';
import { validationErrorFor } from '../../fields/validate.ts';
import { blocksOf, fieldsOfItem, valuesOf } from '../../fields/walk.ts';
import { isContentUser } from '../../permissions.ts';
import type { WriteParticipant } from './contract.ts';

const ADVICE =
  'This kind of block is no longer offered. You can move or remove it, but not add or change one.';

/**
 * Refuses a new block of a type that is not declared, and keeps those that the record has from before their type was
 * removed. An editor cannot change one either, since nothing says any more which of its fields need sanitizing.
 */
export const blockTypes: WriteParticipant = {
  appliesTo({ schema: { containers }, verb, origin, actor }, { snapshot, action, validate }, touched) {
    // What was stored before may come back: from a draft, the trash, history or a developer's file.
    if (verb === 'DELETE' || snapshot || action === 'restored') return false;
    const isNew = origin === 'draft' || (origin === 'request' ? validate !== false : isContentUser(actor));
    return isNew && Object.keys(containers).some((name) => touched?.includes(name) ?? true);
  },
  beforeWrite(_context, { opened, previous, record }) {
    const { containers } = opened.schema;
    const isEditor = isContentUser(opened.actor);
    const identityOf = (block: JsonObject): unknown => (isEditor ? block : block._type);
    const stored = undeclaredBlocksIn(containers, previous).map(({ block }) => identityOf(block));
    // A block with no type is left to validation, but an editor's draft is not validated, and can be previewed.
    const added = undeclaredBlocksIn(containers, record)
      .filter(({ block }) => typeof block._type === 'string' || (isEditor && opened.origin === 'draft'))
      .find(({ block }) => !stored.some((known) => isDeepStrictEqual(known, identityOf(block))));
    if (!added) return undefined;
    if (typeof added.block._type !== 'string') {
      throw validationErrorFor(opened, [
        { field: added.path, message: ['Must be an object with a _type', 'TYPE'], advice: MALFORMED_ITEM },
      ]);
    }
    const type = added.block._type.slice(0, 64);
    const sentence = `There is no block of the type "${type}".${didYouMean(type, Object.keys(blocksOf(added.field)))}`;
    throw validationErrorFor(opened, [{ field: added.path, message: [sentence, 'TYPE'], advice: ADVICE }]);
  },
};

function undeclaredBlocksIn(
  fields: Fields,
  record: JsonObject | undefined,
): { block: JsonObject; field: Field; path: string }[] {
  return valuesOf(fields, record, (field) => fieldTypeOf(field).nests === 'blocks').flatMap(
    ({ value, field, path }) =>
      objectsIn(value).flatMap((block, index) =>
        block && !fieldsOfItem(field, block) ? { block, field, path: [...path, index].join('.') } : [],
      ),
  );
}

/** Anything else keeps its place as undefined. A draft may hold lists inside the list. */
function objectsIn(value: Json): (JsonObject | undefined)[] {
  if (Array.isArray(value)) return value.flatMap(objectsIn);
  return [isJsonObject(value) ? value : undefined];
}
