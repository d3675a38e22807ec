// Works out the renames in a set of new definitions, and every definition that has to change with them.
import { isDeepStrictEqual } from 'node:util';
import { AppError } from '../../errors.ts';
import { formerNamesOf } from '../../pure/renamed-from.ts';
import type { ServiceContext } from '../context.ts';
import type { Collection, Definition } from '../definition.ts';
import { fieldTypeOf } from '../fields/registry.ts';
import { aliasesIn, declaredRenames, renameStateOf, retireAliases } from './aliases.ts';
import { findFieldRenames, findFormerCollection } from './find-renames.ts';
import { followCollections, followFields } from './follow.ts';
import type { CollectionRename, FieldRename } from './rename.ts';

/** Runs the part of a plan that concerns one collection, so that the caller can say in which file an error is. */
export type Attribute = <T>(name: string, work: () => Promise<T>) => Promise<T>;

export interface ResolvedDefinition {
  /** With every reference to an old name replaced. */
  definition: Definition;
  /** All of its fields' renames so far, unless they are as they were. */
  applied?: FieldRename[];
  /** Set if anything is renamed. `before` is the stored definition in the new names. */
  renamed?: { from: string; before: Collection };
}

interface ResolvedRenames {
  definitions: Map<string, ResolvedDefinition>;
  renames: CollectionRename[];
}

export async function resolveRenames(
  context: ServiceContext,
  changes: ReadonlyMap<string, Definition>,
  { removals, attribute }: { removals: ReadonlySet<string>; attribute: Attribute },
): Promise<ResolvedRenames> {
  const stored = await context.catalog.current();
  const sources = new Map<string, Collection>();
  const moved = new Map<string, string>();
  for (const [name, definition] of changes) {
    await attribute(name, async () => {
      const source = await findFormerCollection(context, name, definition);
      if (!source) return;
      const refusal = `The collection "${source.name}" cannot be renamed "${name}"`;
      if (moved.has(source.name)) throw new AppError(400, `${refusal}: another is renamed from it too.`);
      if (changes.has(source.name) && !removals.has(source.name)) {
        const advice = 'Save the rename first, and use the name again afterwards.';
        throw new AppError(409, `${refusal}: "${source.name}" is being defined too. ${advice}`);
      }
      sources.set(name, source);
      moved.set(source.name, name);
    });
  }

  const all = new Map<string, Definition>([...stored].map(([name, each]) => [name, definitionOf(each)]));
  for (const [name, definition] of changes) all.set(name, definition);
  for (const from of moved.keys()) all.delete(from);
  // A definition that is saved later, or on a new server, may still lead to an old name.
  const formerNames = [...all].flatMap(([name, each]) =>
    formerNamesOf(each).map((from) => [from, name] as const),
  );
  const newNames = new Map([...formerNames.filter(([from]) => !all.has(from)), ...moved]);
  const isCollection = (name: string): boolean => all.has(name) || newNames.has(name);
  const follow = (definition: Definition, renames: readonly FieldRename[]): Definition =>
    followCollections(followFields(definition, renames, isCollection), newNames);

  const resolved: ResolvedRenames = { definitions: new Map(), renames: [] };
  for (const [name, given] of all) {
    if (!changes.has(name)) {
      const definition = followCollections(given, moved);
      if (!isDeepStrictEqual(definition, given)) resolved.definitions.set(name, { definition });
      continue;
    }
    const source = sources.get(name) ?? stored.get(name);
    if (!source) {
      resolved.definitions.set(name, { definition: follow(given, declaredRenames(given)) });
      continue;
    }
    const fields = await attribute(name, () => findFieldRenames(context, source, given));
    const own = withoutFields(given, fields);
    const applied = retireAliases(own, [...renameStateOf(source).applied, ...fields]);
    const definition = follow(own, [...aliasesIn(own, applied), ...fields].sort(outermostFirst));
    if (fields.length === 0 && source.name === name) {
      resolved.definitions.set(name, { definition, applied });
      continue;
    }
    const before = { ...follow(source, fields), name };
    resolved.definitions.set(name, { definition, applied, renamed: { from: source.name, before } });
    resolved.renames.push({ from: source.name, name, fields, children: childrenOf(before) });
  }
  return resolved;
}

function definitionOf({ name: _name, ...definition }: Collection): Definition {
  return definition;
}

/** An old name is still declared only where it was kept to hide the values that now move. */
function withoutFields(definition: Definition, renames: FieldRename[]): Definition {
  const old = renames.flatMap(({ within, from }) => (within.length === 0 ? from : []));
  const kept = Object.entries(definition.fields ?? {}).filter(([name]) => !old.includes(name));
  return old.length === 0 ? definition : { ...definition, fields: Object.fromEntries(kept) };
}

function outermostFirst(a: FieldRename, b: FieldRename): number {
  return a.within.length - b.within.length;
}

function childrenOf({ fields = {} }: Definition): CollectionRename['children'] {
  return Object.entries(fields)
    .filter(([, field]) => fieldTypeOf(field).hasChildren)
    .map(([name, field]) => [name, field.collection ?? name]);
}
