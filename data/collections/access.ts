import { AppError } from '../errors.ts';
import { formOptionsOf } from '../pure/form-options.ts';
import { equals, type Filter } from '../query/tree.ts';
import { labelOf } from '../text/label.ts';
import { didYouMean } from '../text/suggest.ts';
import { rolesOf, type Actor, type Verb } from './actor.ts';
import { isAuthCollection } from './auth.ts';
import type { Collection } from './definition.ts';
import { bypassesAccessRules, can, isContentUser, type Permission } from './permissions.ts';

/** Which of a collection's records an actor may use. */
export type AccessScope = 'all' | 'own' | 'none';

/**
 * Returns the collection if `actor` may use it with `verb`. A visitor gets the same error whether it is private or does
 * not exist. For hooks, and for actors that may create it, a missing collection is an empty one.
 */
export function authorize(
  known: ReadonlyMap<string, Collection>,
  actor: Actor,
  name: string,
  verb: Verb,
): Collection {
  const collection = known.get(name);
  if (collection && !isOpenToEditor(actor, collection, verb)) throw editingDenied(actor, collection);
  if (accessScopeOf(actor, collection ?? { name }, verb) === 'none') {
    throw accessDenied(actor, `${verb} on the collection "${name}"`, 'a key');
  }
  if (collection) return collection;
  if (can(actor, verb === 'POST' ? 'createCollections' : 'readMissingCollections')) return { name };
  const visible = [...known.values()].filter((other) => isOpenToEditor(actor, other, 'GET'));
  const suggestion = bypassesAccessRules(actor, 'GET', name)
    ? didYouMean(
        name,
        visible.map((other) => other.name),
      )
    : '';
  throw new AppError(404, `The collection "${name}" does not exist.${suggestion}`);
}

export function accessScopeOf(actor: Actor, collection: Collection, verb: Verb): AccessScope {
  const { name, access = {} } = collection;
  if (!isOpenToEditor(actor, collection, verb)) return 'none';
  if (bypassesAccessRules(actor, verb, name)) return 'all';
  if (!can(actor, 'useAccessRules')) return 'none';
  if (actor.key?.covers(verb, name)) return 'all';
  const grants = (audience: string): boolean => {
    const verbs = access[audience];
    return Array.isArray(verbs) && verbs.includes(verb);
  };
  // The public must come through a form that has a challenge, since REST would be a way around it.
  if (grants('public') && !(verb === 'POST' && formOptionsOf(collection.form).proofOfWork)) return 'all';
  if (!actor.member) return 'none';

  const limited = access.owner === true ? 'own' : 'all';
  // A role is not limited by `owner`, unless there is no `member` rule: then `owner` can only be meant for the roles.
  if (rolesOf(actor.member).some((role) => role !== 'member' && grants(role))) {
    return access.member ? 'all' : limited;
  }
  return grants('member') ? limited : 'none';
}

/** The field that holds the id of a record's owner. Members own their own record. */
export function ownerFieldOf(collection: Pick<Collection, 'name'>): string {
  return isAuthCollection(collection) ? '_id' : '_owner';
}

export function ownedBy({ member }: Actor, collection: Collection): Filter {
  return equals(ownerFieldOf(collection), member?._id ?? '');
}

export function hasFullAccess(actor: Actor): boolean {
  return can(actor, 'manageSite');
}

export function seesHiddenFields(actor: Actor): boolean {
  return can(actor, 'readHiddenFields');
}

/** `action` is the subject of the error message, as in "Skipping validation". */
export function requirePermission(actor: Actor, permission: Permission, action: string): void {
  if (!can(actor, permission)) throw accessDenied(actor, action, 'a full-access key');
}

export function requireFullAccess(actor: Actor, action: string): void {
  requirePermission(actor, 'manageSite', action);
}

/** Full access, or a limited key whose verbs and paths cover the request. */
export function hasKey(actor: Actor): boolean {
  return hasFullAccess(actor) || actor.key?.coversRequest === true;
}

export function requireKey(actor: Actor, action: string): void {
  if (!hasKey(actor)) throw accessDenied(actor, action, 'a key');
}

function accessDenied({ kind, key, member }: Actor, action: string, needed: string): AppError {
  if (kind !== 'visitor') return new AppError(403, `${action} is not allowed for this ${kind}.`);
  if (key) return new AppError(403, `${action} is not allowed for this key.`);
  if (member) return new AppError(403, `${action} is not allowed for this member.`);
  return new AppError(401, `${action} needs ${needed}.`);
}

/**
 * Whether the collection's `editors` setting allows the method. It limits only editors and authors. An author has no
 * method but GET, and reads nothing that visitors send in.
 */
export function isOpenToEditor(actor: Actor, collection: Collection, verb: Verb): boolean {
  if (!isContentUser(actor)) return true;
  if (actor.kind === 'author' && (verb !== 'GET' || holdsVisitorData(collection))) return false;
  const { editors = true } = collection;
  return editors === true || (editors === 'read' && verb === 'GET');
}

/** Whether a user of the admin may change the collection's records, if only as drafts. */
export function mayEdit(actor: Actor, collection: Collection): boolean {
  if (actor.kind !== 'author') return isOpenToEditor(actor, collection, 'PATCH');
  return (
    collection.drafts === true && collection.editors !== 'read' && isOpenToEditor(actor, collection, 'GET')
  );
}

/** Tells an editor or an author who may do what they may not. */
export function editingDenied(actor: Actor, collection: Collection): AppError {
  const { name, editors = true } = collection;
  const who = editors === true ? 'an editor' : 'a developer';
  const rule = isOpenToEditor(actor, collection, 'GET')
    ? `can be changed only by ${who}`
    : `is only for ${editors === false ? 'developers' : 'editors'}`;
  return new AppError(403, `"${labelOf(name, collection)}" ${rule}.`);
}

/** Members, form submissions, and what visitors post by REST that is neither public nor edited as drafts. */
function holdsVisitorData(collection: Collection): boolean {
  const { form, drafts, access = {} } = collection;
  if (form !== undefined || isAuthCollection(collection)) return true;
  const grants = (verbs: unknown, verb: Verb): boolean => Array.isArray(verbs) && verbs.includes(verb);
  return (
    !drafts && !grants(access.public, 'GET') && Object.values(access).some((verbs) => grants(verbs, 'POST'))
  );
}
