// A definition while it is edited. Fields and blocks are lists here, so that a name may be empty or double for a while.
import type { Block, Definition, Field, Fields } from '../../../../data/collections/definition.ts';
import { renamedFromOf } from '../../../../data/pure/renamed-from.ts';
import { fieldTypeOf } from '../field-types/registry.ts';

export interface Named {
  /** Stays the same while the name is typed. */
  key: string;
  name: string;
}

export interface DraftField extends Named {
  settings: Field;
  /** The name that it is saved under. A new field has none. */
  savedName?: string;
  /** Both are kept when the type changes, so that changing it back loses nothing. Only the type's own is saved. */
  fields: DraftField[];
  blocks: DraftBlock[];
}

export interface DraftBlock extends Named {
  settings: Omit<Block, 'fields'>;
  fields: DraftField[];
}

export type Draft = Omit<Definition, 'fields'> & { fields: DraftField[] };

export function draftOf(definition: Definition): Draft {
  return { ...definition, fields: draftFieldsOf(definition.fields) };
}

function draftFieldsOf(fields: Fields = {}): DraftField[] {
  return Object.entries(fields).map(([name, field]) => {
    const draft = { key: name, name, savedName: name, settings: field, fields: [], blocks: [] };
    const { nests } = fieldTypeOf(field);
    if (nests === undefined) return draft;
    const { [nests]: nested = {}, ...settings } = field;
    return nests === 'fields'
      ? { ...draft, settings, fields: draftFieldsOf(nested as Fields) }
      : { ...draft, settings, blocks: draftBlocksOf(nested as Record<string, Block>) };
  });
}

function draftBlocksOf(blocks: Record<string, Block>): DraftBlock[] {
  return Object.entries(blocks).map(([name, { fields, ...settings }]) => ({
    key: name,
    name,
    settings,
    fields: draftFieldsOf(fields),
  }));
}

/** Throws if a name is missing or double. */
export function definitionOf(draft: Draft): Definition {
  return { ...draft, fields: fieldsOf(draft.fields, []) };
}

function fieldsOf(drafts: DraftField[], outer: string[]): Fields {
  return byName(drafts, 'Field', outer, (draft, path) => {
    const { fields, blocks } = draft;
    const settings = settingsOf(draft);
    const { nests, hasFixedFields } = fieldTypeOf(settings);
    if (nests === undefined || hasFixedFields) return settings;
    if (nests === 'fields') return { ...settings, fields: fieldsOf(fields, path) };
    return {
      ...settings,
      blocks: byName(blocks, 'Block', path, (block, inner) => ({
        ...block.settings,
        fields: fieldsOf(block.fields, inner),
      })),
    };
  });
}

/** A field whose name was changed takes its values along. */
function settingsOf({ name, savedName, settings }: DraftField): Field {
  if (savedName === undefined || savedName === name.trim()) return settings;
  return { ...settings, renamedFrom: renamedFromOf(settings, savedName, name.trim()) };
}

function byName<From extends Named, To>(
  drafts: From[],
  noun: 'Field' | 'Block',
  outer: string[],
  convert: (draft: From, path: string[]) => To,
): Record<string, To> {
  const place = outer.length > 0 ? ` in ${outer.join('.')}` : '';
  const entries = new Map<string, To>();
  for (const [index, draft] of drafts.entries()) {
    const name = draft.name.trim();
    if (name === '') throw new Error(`${noun} ${index + 1}${place} needs a name.`);
    if (entries.has(name)) throw new Error(`Two ${noun.toLowerCase()}s${place} are named "${name}".`);
    entries.set(name, convert(draft, [...outer, name]));
  }
  return Object.fromEntries(entries);
}

/** The names of the fields that hold one line of text or one number, which can name a record or make a slug. */
export function lineFieldsOf(fields: DraftField[]): string[] {
  return fields.flatMap(({ name, settings }) => {
    const { measures, settings: offered } = fieldTypeOf(settings);
    const isLine = measures === 'text' || measures === 'number' || offered.includes('options');
    return isLine && !settings.many && name.trim() !== '' ? [name.trim()] : [];
  });
}
