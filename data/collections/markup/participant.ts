import { isDeepStrictEqual } from 'node:util';
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { limitError } from '../../limits.ts';
import { labelOf } from '../../text/label.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import type { Field } from '../definition.ts';
import type { MarkupLanguage } from '../fields/field-type.ts';
import { fieldTypeOf } from '../fields/registry.ts';
import { validationError } from '../fields/validate.ts';
import { declaredFields, mapValues, valuesOf, type Place } from '../fields/walk.ts';
import { isContentUser } from '../permissions.ts';
import { ownFields, valueAt } from '../record.ts';
import type { WriteParticipant } from '../write/participants/contract.ts';
import type { PendingWrite } from '../write/pending-write.ts';

/** Text without these has no tag, and no link of Markdown's. */
const MAY_BE_UNSAFE: Record<MarkupLanguage, RegExp> = { html: /</, markdown: /<|\][(:]/ };
const MAX_LISTED = 8;

/**
 * Sanitizes the HTML and Markdown that an editor, an author or an agent writes, so that they cannot run script. It runs
 * ahead of the triggers, whose output is a developer's. A text that the write leaves unchanged is never rewritten.
 */
export const markup: WriteParticipant = {
  appliesTo: ({ actor, verb, origin, collection }, { snapshot }) =>
    (isContentUser(actor) || actor.isAgent === true) &&
    verb !== 'DELETE' &&
    origin !== 'undo' &&
    // Publishing, and undoing one's own delete, bring in nothing new. What someone else deleted may have been harmful.
    (!snapshot || (snapshot.deletedBy ?? actor.name) !== actor.name) &&
    declaredFields(collection.fields).some(({ field }) => languageOf(field)),

  async beforeWrite(context, proposed) {
    const { opened, previous } = proposed;
    const record: JsonObject = proposed.record ?? {};
    const { fields } = opened.collection;
    const defaults = Object.fromEntries(
      opened.schema.defaults.map(([name, field]) => [name, field.default ?? null]),
    );
    const before = valuesOf(fields, previous ?? defaults, languageOf);

    const cleaned = new Map<string, Json>();
    for (const { value, ...place } of valuesOf(fields, record, languageOf)) {
      const earlier = before.filter(({ field }) => languageOf(field) === languageOf(place.field));
      if (isMisshapen(place.field, value) && !earlier.some((old) => isDeepStrictEqual(old.value, value)))
        throw validationError([{ field: place.path.join('.'), message: ['Must be text', 'TYPE'] }]);
      const trusted = earlier.flatMap((old) => textsIn(old.value));
      const clean = await sanitizeValue(context, opened, { value, place, trusted });
      if (!isDeepStrictEqual(clean, value)) cleaned.set(JSON.stringify(place.path), clean);
    }
    if (cleaned.size === 0) return undefined;
    const next = mapValues(fields, record, (value, { path }) => cleaned.get(JSON.stringify(path)) ?? value);
    const changed = Object.entries(next).filter(([name, value]) => value !== record[name]);
    return { ...withoutOperators(proposed), ...Object.fromEntries(changed) };
  },
};

function languageOf(field: Field): MarkupLanguage | undefined {
  return fieldTypeOf(field).markup;
}

/** A draft is not validated, and its preview would print the members of an object, or join those of a list. */
function isMisshapen({ many }: Field, value: Json): boolean {
  const texts = many && Array.isArray(value) ? value : [value];
  return texts.some((text) => Array.isArray(text) || isJsonObject(text));
}

function textsIn(value: Json): string[] {
  if (Array.isArray(value)) return value.flatMap(textsIn);
  return typeof value === 'string' ? [value] : [];
}

async function sanitizeValue(
  { queryResources, siteId }: ServiceContext,
  { actor, limits }: OpenCollection,
  { value, place: { field, path }, trusted }: { value: Json; place: Place; trusted: string[] },
): Promise<Json> {
  const language = languageOf(field) as MarkupLanguage;
  const label = labelOf(String(path.at(-1)), field);
  const tooSlow = (): Error => limitError(422, `Checking "${label}"`, 'queryMs', limits);
  const removed = new Set<string>();

  async function clean(text: Json): Promise<Json> {
    if (Array.isArray(text)) {
      const members: Json[] = [];
      for (const member of text) members.push(await clean(member));
      return members;
    }
    if (typeof text !== 'string' || trusted.includes(text)) return text;
    const mayBeMarkdown = actor.isAgent === true && language === 'html';
    if (!mayBeMarkdown && !MAY_BE_UNSAFE[language].test(text)) return text;
    const options = { owner: siteId, timeoutMs: limits.queryMs, tooSlow };
    const sanitized = await queryResources.workers.run(
      'sanitizeMarkup',
      { language, text, trusted, mayBeMarkdown },
      options,
    );
    if (!sanitized) {
      const sentence = 'Remove the HTML or the link that only a developer can add.';
      throw validationError([{ field: path.join('.'), message: [sentence, 'UNSAFE'] }]);
    }
    for (const part of sanitized.removed) removed.add(part);
    return sanitized.text;
  }

  const result = await clean(value);
  if (removed.size > 0) {
    const listed = [...removed].slice(0, MAX_LISTED).map((part) => part.slice(0, 60));
    const parts = `${listed.join(', ')}${removed.size > MAX_LISTED ? ' and more' : ''}`;
    actor.warn?.(`Code that only a developer can add was removed from "${label}": ${parts}.`);
  }
  return result;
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
