// What a new record of a localized collection begins with.
import type { JsonObject } from '../../../../data/json.ts';
import { call } from '../../../api/client.ts';
import type { Collection } from '../collection.ts';
import { taking } from '../edit/changes.ts';
import { currentOf, fieldsOf, type Start } from '../edit/storage.ts';
import { fieldTypeOf } from '../field-types/registry.ts';
import { defaultsOf } from '../record/values.ts';

/** A translation begins with its group's shared fields: as they are published, or else as a draft has them. */
export async function readStart(collection: Collection, language = '', group = ''): Promise<Start> {
  const { name, fields, locales } = collection;
  const _locale = language || (locales?.[0] ?? '');
  const own = { ...defaultsOf(fields), _locale };
  if (group === '') return { key: `${_locale}/`, fields: own, inherited: [] };

  const members = await call('GET /translations', { collection: name, groups: [group] });
  const source =
    members.find(({ isPublished }) => isPublished) ?? members.find(({ isOriginal }) => isOriginal);
  const saved = source && (await call('GET /draft', { collection: name, id: source.id }));
  if (!saved) throw new Error('The original has been deleted. You may find it in the trash.');
  const shared = Object.keys(fields).filter((field) => fields[field]?.shared === true);
  return {
    key: `${_locale}/${group}`,
    fields: taking({ ...own, _group: group }, fieldsOf(saved.published ?? currentOf(saved)), shared),
    inherited: saved.published ? shared : [],
  };
}

/** The fields to translate. A slug that is made from one of them is left out, so that it follows the translated text. */
export function copiedFields({ fields }: Collection, original: JsonObject): string[] {
  return Object.keys(original).filter((name) => {
    const field = fields[name];
    const { isSecret, hasChildren } = fieldTypeOf(field);
    const isOwn = isSecret || hasChildren || field?.autoincrement || field?.from !== undefined;
    return !isOwn && field?.shared !== true && (field !== undefined || !name.startsWith('_'));
  });
}
