import { VERBS, type Actor, type ActorKind, type Verb } from './actor.ts';
import { isAuthCollection } from './auth.ts';

export type Permission =
  /** Use the methods that a collection's `access` rules or a limited key grant. */
  | 'useAccessRules'
  | 'readHiddenFields'
  | 'readPrivateFiles'
  /** Follow a relation without running the read triggers of the collection that it leads to. */
  | 'skipRelatedReadTriggers'
  /** Read a collection that does not exist as an empty one. */
  | 'readMissingCollections'
  /** Set hidden fields, a record's owner and its parent, and any field of one's own member record. */
  | 'writeProtectedFields'
  /** Give a new record an `_id` of one's own. */
  | 'chooseIds'
  | 'skipValidation'
  /** Update or delete by a query, and run a batch. */
  | 'writeInBulk'
  | 'import'
  /** Read and change drafts, schedules, history and the trash. */
  | 'useVersions'
  | 'createCollections'
  | 'dropCollections'
  | 'checkPasswords'
  /** Set a member's password, or change the address or user name that they sign in with. */
  | 'setMemberLogins'
  | 'setMemberRoles'
  /** Use all that needs a full-access key outside the collections, such as API keys and the site's files. */
  | 'manageSite';

interface Grants {
  /** The methods that it may use whatever the `access` rules say. */
  verbs: readonly Verb[];
  /** `verbs` applies only to the auth collection. */
  isAuthOnly?: boolean;
  permissions: readonly Permission[];
}

const EDITING: readonly Permission[] = [
  'readHiddenFields',
  'readPrivateFiles',
  'writeProtectedFields',
  'writeInBulk',
  'import',
  'useVersions',
];

const FULL_ACCESS: readonly Permission[] = [
  ...EDITING,
  'skipValidation',
  'createCollections',
  'dropCollections',
  'checkPasswords',
  'setMemberLogins',
  'setMemberRoles',
  'manageSite',
];

/** An allow-list: a kind of actor may do only what is listed here. */
const GRANTS: Partial<Record<ActorKind, Grants>> = {
  visitor: { verbs: [], permissions: ['useAccessRules'] },
  // What a page reads goes to visitors, and what a form writes comes from them.
  page: { verbs: ['GET'], permissions: ['readPrivateFiles', 'checkPasswords'] },
  form: { verbs: ['POST'], permissions: [] },
  auth: {
    verbs: ['POST', 'PATCH'],
    isAuthOnly: true,
    permissions: ['writeProtectedFields', 'createCollections', 'setMemberLogins'],
  },
  editor: { verbs: VERBS, permissions: [...EDITING, 'skipRelatedReadTriggers'] },
  admin: { verbs: VERBS, permissions: [...FULL_ACCESS, 'skipRelatedReadTriggers'] },
  key: { verbs: VERBS, permissions: FULL_ACCESS },
  seed: { verbs: VERBS, permissions: FULL_ACCESS },
  hook: { verbs: VERBS, permissions: [...FULL_ACCESS, 'readMissingCollections', 'chooseIds'] },
};

export function can({ kind }: Actor, permission: Permission): boolean {
  return GRANTS[kind]?.permissions.includes(permission) ?? false;
}

/** Whether the actor may use `verb` on every record of the collection, whatever its `access` rules say. */
export function bypassesAccessRules({ kind }: Actor, verb: Verb, name: string): boolean {
  const grants = GRANTS[kind];
  if (!grants) return false;
  return grants.verbs.includes(verb) && (!grants.isAuthOnly || isAuthCollection({ name }));
}
