import { isDeepStrictEqual } from 'node:util';
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { limitError } from '../../limits.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import type { Field } from '../definition.ts';
import type { MarkupLanguage } from '../fields/field-type.ts';
import { fieldTypeOf } from '../fields/registry.ts';
import { validationError } from '../fields/validate.ts';
import { ownFields, valueAt } from '../record.ts';
import type { WriteParticipant } from '../write/participants/contract.ts';
import type { PendingWrite } from '../write/pending-write.ts';

/** Text without these has no tag, and no link of Markdown's. */
const MAY_BE_UNSAFE: Record<MarkupLanguage, RegExp> = { html: /</, markdown: /<|\][(:]/ };
const MAX_LISTED = 8;

/**
 * Sanitizes the HTML and Markdown that an editor writes, so that an editor cannot run script on the site. It runs ahead
 * of the triggers, whose output is a developer's. A text that the write leaves unchanged is never rewritten.
 */
export const markup: WriteParticipant = {
  appliesTo: ({ actor, verb, origin, schema }, { snapshot }) =>
    actor.kind === 'editor' &&
    verb !== 'DELETE' &&
    origin !== 'undo' &&
    // Publishing, and undoing one's own delete, bring in nothing new. What someone else deleted may have been harmful.
    (!snapshot || (snapshot.deletedBy ?? actor.name) !== actor.name) &&
    [...schema.fields.values()].some(mayHoldMarkup),

  async beforeWrite(context, proposed) {
    const { opened, previous, record } = proposed;
    const cleaned: JsonObject = {};
    for (const [name, field] of opened.schema.fields) {
      const value = valueAt(record, name);
      if (value === undefined || !mayHoldMarkup(field)) continue;
      const before = previous ? valueAt(previous, name) : field.default;
      const clean = await sanitizeField(context, opened, { name, field, value, before });
      if (!isDeepStrictEqual(clean, value)) cleaned[name] = clean;
    }
    return Object.keys(cleaned).length > 0 ? { ...withoutOperators(proposed), ...cleaned } : undefined;
  },
};

interface Change {
  name: string;
  field: Field;
  value: Json;
  before: Json | undefined;
}

async function sanitizeField(
  { queryResources, siteId }: ServiceContext,
  { actor, limits }: OpenCollection,
  { name, field, value, before = null }: Change,
): Promise<Json> {
  const label = typeof field.label === 'string' ? field.label : name;
  const trusted: Record<MarkupLanguage, string[]> = { html: [], markdown: [] };
  await mapMarkup(field, before, (text, language) => {
    trusted[language].push(text);
    return text;
  });

  const removed = new Set<string>();
  const tooSlow = (): Error => limitError(422, `Checking "${label}"`, 'queryMs', limits);
  const clean = await mapMarkup(field, value, async (text, language) => {
    if (!MAY_BE_UNSAFE[language].test(text) || trusted[language].includes(text)) return text;
    const input = { language, text, trusted: trusted[language] };
    const options = { owner: siteId, timeoutMs: limits.queryMs, tooSlow };
    const sanitized = await queryResources.workers.run('sanitizeMarkup', input, options);
    if (!sanitized) {
      const sentence = 'Has HTML or a link that only a developer can add. Remove it, and save again';
      throw validationError([{ field: name, message: [sentence, 'UNSAFE'] }]);
    }
    for (const part of sanitized.removed) removed.add(part);
    return sanitized.text;
  });
  if (removed.size > 0) {
    const listed = [...removed].slice(0, MAX_LISTED).map((part) => part.slice(0, 60));
    const parts = `${listed.join(', ')}${removed.size > MAX_LISTED ? ' and more' : ''}`;
    actor.warn?.(`Code that only a developer can add was removed from "${label}": ${parts}.`);
  }
  return clean;
}

function mayHoldMarkup(field: Field): boolean {
  return fieldTypeOf(field).markup !== undefined || field.fields !== undefined || field.blocks !== undefined;
}

/** Copies a value with each of its HTML and Markdown texts mapped, also in lists, groups and blocks. */
async function mapMarkup(
  field: Field,
  value: Json,
  map: (text: string, language: MarkupLanguage) => string | Promise<string>,
): Promise<Json> {
  const { markup: language } = fieldTypeOf(field);
  if (typeof value === 'string') return language ? map(value, language) : value;
  if (Array.isArray(value)) {
    const members: Json[] = [];
    for (const member of value) members.push(await mapMarkup(field, member, map));
    return members;
  }
  if (!isJsonObject(value)) return value;
  const mapped = { ...value };
  for (const [name, nested] of Object.entries(nestedFieldsOf(field, value))) {
    const member = valueAt(value, name);
    if (member !== undefined) mapped[name] = await mapMarkup(nested, member, map);
  }
  return mapped;
}

function nestedFieldsOf(field: Field, { _type }: JsonObject): Record<string, Field> {
  const { blocks } = field as JsonObject;
  const owner = isJsonObject(blocks) && typeof _type === 'string' ? valueAt(blocks, _type) : field;
  return ((owner as Field | undefined)?.fields ?? {}) as Record<string, Field>;
}

/** The same change as a body of plain fields, since an operator such as `$push` would bring the unsafe text back. */
function withoutOperators({ body, previous, record }: PendingWrite): JsonObject {
  if (!previous || !Object.keys(body).some((key) => key.startsWith('$'))) return body;
  const next = ownFields(record ?? {});
  const changed = Object.entries(next).filter(
    ([name, value]) => !isDeepStrictEqual(value, valueAt(previous, name)),
  );
  const gone = Object.keys(ownFields(previous)).filter((name) => valueAt(next, name) === undefined);
  const $unset = Object.fromEntries(gone.map((name) => [name, '']));
  return { ...Object.fromEntries(changed), ...(gone.length > 0 && { $unset }) };
}
