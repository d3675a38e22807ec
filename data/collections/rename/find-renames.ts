// Decides which `renamedFrom` of a new definition call for a move, and refuses those that could lose data.
import { isDeepStrictEqual } from 'node:util';
import { AppError } from '../../errors.ts';
import { formerNamesOf } from '../../pure/renamed-from.ts';
import { allOf, among, anyOf, everything, noneOf, type FieldPath, type Filter } from '../../query/tree.ts';
import type { Table } from '../../store/contract.ts';
import { documentsOf } from '../../store/documents.ts';
import { recordsTable } from '../../store/tables.ts';
import { isAuthCollection, MEMBERS } from '../auth.ts';
import type { ServiceContext } from '../context.ts';
import type { Collection, Definition, Fields } from '../definition.ts';
import { whereDeclared } from '../fields/paths.ts';
import { blocksOf, fieldsOfItem } from '../fields/walk.ts';
import { isServerField, placeFieldsOf } from '../record.ts';
import { below } from '../versions/tables.ts';
import { isAmong, renameStateOf } from './aliases.ts';
import { dottedName, type Container, type FieldRename } from './rename.ts';

/** Members sign in, and get their rights, by these names. */
const MEMBER_FIELDS = ['email', 'password', 'roles'];

/** The former names that the stored definition does not have yet. Saving one again therefore does nothing. */
function newFormerNames(name: string, next: object, stored: object | undefined): string[] {
  const known = [name, ...formerNamesOf(stored)];
  return formerNamesOf(next).filter((from) => !known.includes(from));
}

/** The existing collection that this definition takes over, if any. */
export async function findFormerCollection(
  context: ServiceContext,
  name: string,
  definition: Definition,
): Promise<Collection | undefined> {
  const stored = await context.catalog.current();
  const from = newFormerNames(name, definition, stored.get(name)).find((each) => stored.has(each));
  if (from === undefined) return undefined;
  const refusal = `The collection "${from}" cannot be renamed "${name}"`;
  if (from === MEMBERS || name === MEMBERS)
    throw new AppError(400, `${refusal}: a site's members are always in "${MEMBERS}".`);
  const holder = await findHolder(context, name, () => everything);
  if (holder)
    throw new AppError(
      409,
      `${refusal}: that collection has ${holder} already. Delete it, or choose another name.`,
    );
  return stored.get(from);
}

/** The fields of `stored` that `definition` renames, from the outside in. */
export async function findFieldRenames(
  context: ServiceContext,
  stored: Collection,
  definition: Definition,
): Promise<FieldRename[]> {
  const renames: FieldRename[] = [];
  const { applied } = renameStateOf(stored);

  /** `within` and `storedWithin` are the same containers, by their new and their old names. */
  async function visit(
    fields: Fields,
    before: Fields,
    within: Container[],
    storedWithin: Container[],
  ): Promise<void> {
    const holderOf = (name: string): Promise<string | undefined> =>
      findHolder(context, stored.name, (prefix) => holdingValue(storedWithin, name, prefix));
    const storedField = (name: string): Fields[string] | undefined =>
      Object.hasOwn(before, name) ? before[name] : undefined;

    async function formerNameOf(to: string, field: Fields[string]): Promise<string | undefined> {
      // A rename that was applied stays so, even if its key was taken out for a while.
      const isDone = (from: string): boolean =>
        Object.hasOwn(fields, from) &&
        storedField(to) !== undefined &&
        isAmong(
          applied.filter((each) => each.to === to),
          { within, from, to },
        );
      const names = newFormerNames(to, field, storedField(to)).filter((from) => !isDone(from));
      const declared = names.find(storedField);
      if (declared !== undefined) return declared;
      for (const from of names) {
        if (!/^(?!\$)[^.\0]+$/.test(from))
          throw new AppError(
            400,
            `The "renamedFrom" of "${dottedName(within, to)}" must name a field beside it, with no dot and no leading $.`,
          );
        if (await holderOf(from)) return from;
      }
      return undefined;
    }

    const taken = new Set<string>();
    for (const [to, field] of Object.entries(fields)) {
      const from = await formerNameOf(to, field);
      if (from !== undefined) {
        const refuse = (status: number, reason: string): never => {
          const names = `"${dottedName(storedWithin, from)}" cannot be renamed "${to}"`;
          throw new AppError(status, `The field ${names}: ${reason}`);
        };
        const reserved = [from, to].find((name) => isReserved(stored, within, name));
        if (reserved) refuse(400, `the server gives "${reserved}" its meaning.`);
        if (taken.has(from)) refuse(400, 'another field is renamed from it too.');
        if (Object.hasOwn(fields, from) && !(within.length === 0 && isKeptHidden(fields, from)))
          refuse(
            409,
            `the definition still has a field "${from}". Save the rename first, and use the name again afterwards. To swap two names, go through a third.`,
          );
        const holder = await holderOf(to);
        if (holder)
          refuse(
            409,
            `there are ${holder} that hold values in "${to}" already. Remove those values, or choose another name.`,
          );
        taken.add(from);
        renames.push({ within, from, to });
      }

      const old = storedField(from ?? to) ?? {};
      const inner = (
        nested: Fields | undefined,
        was: Fields | undefined,
        blockType?: string,
      ): Promise<void> =>
        visit(
          nested ?? {},
          was ?? {},
          [...within, containerOf(to, blockType)],
          [...storedWithin, containerOf(from ?? to, blockType)],
        );
      await inner(fieldsOfItem(field, {}), fieldsOfItem(old, {}));
      for (const [type, block] of Object.entries(blocksOf(field)))
        await inner(block.fields, fieldsOfItem(old, { _type: type }), type);
    }
  }

  await visit(definition.fields ?? {}, stored.fields ?? {}, [], []);
  return renames;
}

/** A hidden field that was removed while it held values stays in this form, and goes once they have moved. */
function isKeptHidden(fields: Fields, name: string): boolean {
  return isDeepStrictEqual(fields[name], { hidden: true });
}

/** It is stored, so it has no undefined member. */
function containerOf(name: string, blockType: string | undefined): Container {
  return blockType === undefined ? { name } : { name, blockType };
}

function isReserved(collection: Collection, within: Container[], name: string): boolean {
  if (within.length > 0) return name === '_type';
  if (isAuthCollection(collection) && MEMBER_FIELDS.includes(name)) return true;
  return isServerField(name) || placeFieldsOf(collection).includes(name);
}

/** A top-level field that is null or empty holds nothing that a rename could overwrite. */
function holdingValue(within: Container[], name: string, prefix: FieldPath): Filter {
  const path = [...within.map((container) => container.name), name];
  const ancestors = within.map(({ blockType }) => ({ field: {}, blockType }));
  const exists = whereDeclared({ field: {}, path, name, ancestors }, { op: 'exists' }, prefix);
  return within.length > 0 ? exists : allOf(exists, noneOf(among([...prefix, name].join('.'), [null, ''])));
}

/** Says which of a collection's stores has a record that matches, if any. `matching` gets the path of the record. */
async function findHolder(
  { store, siteId, versions: { drafts, schedules, trash } }: ServiceContext,
  collection: string,
  matching: (prefix: FieldPath) => Filter,
): Promise<string | undefined> {
  const inSnapshots = allOf(below(collection), anyOf(matching(['record']), matching(['draft', 'record'])));
  const places: [string, Table, Filter][] = [
    ['records', recordsTable(siteId, collection), matching([])],
    ['drafts', drafts.table, inSnapshots],
    ['scheduled versions', schedules.table, inSnapshots],
    ['records in the trash', trash.table, inSnapshots],
  ];
  for (const [noun, table, filter] of places)
    if ((await documentsOf(store, table).list({ filter, limit: 1 })).length > 0) return noun;
  return undefined;
}
