import { isDeepStrictEqual } from 'node:util';
import { AppError } from '../../../errors.ts';
import type { Json } from '../../../json.ts';
import type { Actor } from '../../actor.ts';
import { can } from '../../permissions.ts';
import { ownFields, valueAt } from '../../record.ts';
import type { PendingWrite } from '../pending-write.ts';
import { parseUpdate, touchedBy } from '../update-operators.ts';
import type { WriteParticipant } from './contract.ts';

/** Protects the logins and roles of an auth collection's records. */
export const members: WriteParticipant = {
  // A snapshot's values were checked when they were first written.
  appliesTo: ({ isAuth, verb, origin }, { snapshot }) =>
    isAuth && !snapshot && verb !== 'DELETE' && origin !== 'undo' && origin !== 'backfill',
  beforeWrite(_context, proposed) {
    guardMember(proposed);
    return undefined;
  },
  validate(_opened, fields) {
    // Members sign in by their email address, however they type it.
    if (fields.password && typeof fields.email === 'string') fields.email = fields.email.trim().toLowerCase();
  },
};

/**
 * Refuses a change to how a member signs in, or to their roles, from an actor that may not make it. It compares
 * the record before and after, so it holds for every update operator, and a value that is sent back unchanged passes.
 */
function guardMember({ opened, body, previous, record }: PendingWrite): void {
  const { actor, schema, accessScope, timezone } = opened;
  const next = ownFields(record ?? {});
  const touched = previous ? touchedBy(parseUpdate(body, timezone)) : Object.keys(body);
  const isChanged = (field: string): boolean => {
    const before = previous ? valueAt(previous, field) : schema.fields.get(field)?.default;
    const after = valueAt(next, field);
    return !(isEmpty(before) && isEmpty(after)) && !isDeepStrictEqual(before, after);
  };
  const isSelfService = (field: string): boolean => schema.fields.get(field)?.signup === true;

  if (!can(actor, 'setMemberLogins')) {
    const hasLogin = !isEmpty(previous?.password);
    // An empty password leaves the stored one as it is, while null or $unset removes it.
    const setsPassword = isEmpty(next.password) ? hasLogin && next.password !== '' : true;
    if (touched.includes('password') && setsPassword) throw protectedFieldError(actor, 'password');
    // Whoever controls the address can have a reset link sent to it, and #auth finds a member by user name.
    if (hasLogin && isChanged('email')) throw protectedFieldError(actor, 'email');
    if (hasLogin && isChanged('username') && !isSelfService('username')) {
      throw protectedFieldError(actor, 'username');
    }
  }
  if (!can(actor, 'setMemberRoles') && isChanged('roles')) throw protectedFieldError(actor, 'roles');

  if (previous && accessScope === 'own') {
    const fields = Object.keys(ownFields({ ...previous, ...next }));
    const readOnly = fields.find(
      (field) => !isSelfService(field) && !isDeepStrictEqual(valueAt(previous, field), valueAt(next, field)),
    );
    if (readOnly !== undefined) throw protectedFieldError(actor, readOnly);
  }
}

export function protectedFieldError({ kind }: Actor, field: string): AppError {
  if (kind === 'author')
    return new AppError(
      403,
      'This holds something that is hidden from authors, so only an editor can change it.',
    );
  const message =
    kind === 'editor'
      ? `Only a developer or an administrator can set a member's ${field}.`
      : `Setting the field "${field}" needs a full-access key.`;
  return new AppError(403, message);
}

function isEmpty(value: Json | undefined): boolean {
  return (
    value === undefined || value === null || value === '' || (Array.isArray(value) && value.length === 0)
  );
}
