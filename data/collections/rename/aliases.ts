// Serves those who still use a field's old name: a client that has not been updated, and a request that was already
// under way when the field was renamed.
import { isJsonObject, type JsonObject } from '../../json.ts';
import { formerNamesOf } from '../../pure/renamed-from.ts';
import { isPosition } from '../../query/field-path.ts';
import type { Collection, Definition } from '../definition.ts';
import { declaredFields } from '../fields/walk.ts';
import { dottedName, renamed, reverted, type FieldRename, type StartedMove } from './rename.ts';

/** What the catalog knows of a collection's renames, as of one version of its definition. */
interface RenameState {
  /** Every rename of a field that has been applied, in order. */
  applied: readonly FieldRename[];
  /** Those for which a write to the old name goes to the new one. */
  aliases: readonly FieldRename[];
  move: StartedMove | undefined;
  /** `applied`, as of the newest definition that this node has read. */
  latest: () => readonly FieldRename[];
}

const STATE = Symbol('rename state');
const NONE: readonly FieldRename[] = [];
const NEVER_RENAMED: RenameState = { applied: NONE, aliases: NONE, move: undefined, latest: () => NONE };

/** The state is not enumerable, so it stays out of every copy of the definition. */
export function attachRenameState(collection: Collection, state: Omit<RenameState, 'aliases'>): void {
  Object.defineProperty(collection, STATE, {
    value: { ...state, aliases: aliasesIn(collection, state.applied) },
  });
}

export function renameStateOf(collection: Collection | undefined): RenameState {
  return (collection as { [STATE]?: RenameState } | undefined)?.[STATE] ?? NEVER_RENAMED;
}

/** Every `renamedFrom` of a definition's fields whose old name no other field has taken. */
export function declaredRenames({ fields }: Definition): FieldRename[] {
  const declared = declaredFields(fields);
  return declared.flatMap(({ field, path, ancestors }) => {
    const within = ancestors.map(({ blockType }, depth) => ({ name: path[depth] ?? '', blockType }));
    return formerNamesOf(field)
      .filter((from) => !declared.some(({ name }) => name === dottedName(within, from)))
      .map((from) => ({ within, from, to: path.at(-1) ?? '' }));
  });
}

/** A `renamedFrom` that was never applied may be the author's own key, and so makes no alias. */
export function aliasesIn(definition: Definition, applied: readonly FieldRename[]): readonly FieldRename[] {
  if (applied.length === 0) return NONE;
  const live = applied.filter(({ isRetired }) => !isRetired);
  return declaredRenames(definition).filter((rename) => isAmong(live, rename));
}

/** An alias that has ended never comes back, since records may hold other values under the old name by then. */
export function retireAliases(definition: Definition, applied: readonly FieldRename[]): FieldRename[] {
  const declared = declaredRenames(definition);
  return applied.map((rename) => (isAmong(declared, rename) ? rename : { ...rename, isRetired: true }));
}

export function isAmong(renames: readonly FieldRename[], { within, from }: FieldRename): boolean {
  return renames.some((other) => dottedName(other.within, other.from) === dottedName(within, from));
}

/** The renames that have been applied since this version of the definition was read. */
function renamesSince(collection: Collection): readonly FieldRename[] {
  const { applied, latest } = renameStateOf(collection);
  return latest().length > applied.length ? latest().slice(applied.length) : NONE;
}

/** A stored record in the names that this version of the definition knows, and so hides and validates. */
export function asDefined<T extends JsonObject>(collection: Collection, record: T): T {
  const later = renamesSince(collection);
  return later.length === 0 ? record : reverted(record, later);
}

/** The reverse of `asDefined`. */
export function asStored<T extends JsonObject>(collection: Collection, record: T): T {
  return renamed(record, renamesSince(collection));
}

/** `asDefined`, for records as JSON text. */
export function textsAsDefined(collection: Collection, texts: string[]): string[] {
  if (renamesSince(collection).length === 0) return texts;
  return texts.map((text) => JSON.stringify(asDefined(collection, JSON.parse(text) as JsonObject)));
}

/** Gives the fields of a write's body, and the paths in its operators, their current names. */
export function resolveAliases(collection: Collection, body: JsonObject): JsonObject {
  const { aliases } = renameStateOf(collection);
  if (aliases.length === 0) return body;
  const entries = Object.entries(renamed(body, aliases)).map(([key, operands]) => {
    if (!key.startsWith('$') || !isJsonObject(operands)) return [key, operands];
    const resolved = Object.entries(operands).map(([path, operand]) => [
      renamedPath(path, aliases),
      key === '$rename' && typeof operand === 'string' ? renamedPath(operand, aliases) : operand,
    ]);
    return [key, Object.fromEntries(resolved) as JsonObject];
  });
  return Object.fromEntries(entries) as JsonObject;
}

/** Renames the fields along a dotted path, which may have list indexes. */
export function renamedPath(dotted: string, renames: readonly FieldRename[]): string {
  const names: string[] = [];
  const segments = dotted.split('.').map((segment) => {
    if (names.length > 0 && isPosition(segment)) return segment;
    const path = [...names, segment].join('.');
    const name = renames.find(({ within, from }) => dottedName(within, from) === path)?.to ?? segment;
    names.push(name);
    return name;
  });
  return segments.join('.');
}
