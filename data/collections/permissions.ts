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
  /** Read drafts, schedules, history and the trash, and change them with the methods that one has. */
  | 'useVersions'
  /** Start drafts, and change and submit one's own, without the methods that would publish them. */
  | 'writeOwnDrafts'
  /** Change or discard a draft that someone else began. */
  | 'writeAnyDraft'
  /** Make a new record the translation of another. */
  | 'translate'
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
  'writeAnyDraft',
  'translate',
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
    permissions: ['writeProtectedFields', 'translate', 'createCollections', 'setMemberLogins'],
  },
  author: {
    verbs: ['GET'],
    permissions: ['useVersions', 'writeOwnDrafts', 'translate', 'skipRelatedReadTriggers'],
  },
  // The MCP endpoint narrows this further, to the tools of the key's scopes.
  assistant: { verbs: VERBS, permissions: ['useVersions', 'writeAnyDraft', 'translate'] },
  editor: { verbs: VERBS, permissions: [...EDITING, 'skipRelatedReadTriggers'] },
  admin: { verbs: VERBS, permissions: [...FULL_ACCESS, 'skipRelatedReadTriggers'] },
  key: { verbs: VERBS, permissions: FULL_ACCESS },
  seed: { verbs: VERBS, permissions: FULL_ACCESS },
  hook: { verbs: VERBS, permissions: [...FULL_ACCESS, 'readMissingCollections', 'chooseIds'] },
};

/** An author, an editor or an assistant. They may not run script on the site, and their errors name labels instead of ids. */
export function isContentUser({ kind }: Actor): boolean {
  return kind === 'author' || kind === 'editor' || kind === 'assistant';
}

export function can({ kind }: Actor, permission: Permission): boolean {
  return GRANTS[kind]?.permissions.includes(permission) ?? false;
}

/** Whether the actor may use `verb` on every record of the collection, whatever its `access` rules say. */
export function bypassesAccessRules({ kind }: Actor, verb: Verb, name: string): boolean {
  const grants = GRANTS[kind];
  if (!grants) return false;
  return grants.verbs.includes(verb) && (!grants.isAuthOnly || isAuthCollection({ name }));
}
