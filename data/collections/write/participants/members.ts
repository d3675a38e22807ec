import { isDeepStrictEqual } from 'node:util';
import { AppError } from '../../../errors.ts';
import type { Json, JsonObject } from '../../../json.ts';
import { MEMBERS, type Actor } from '../../actor.ts';
import type { OpenCollection } from '../../context.ts';
import { can } from '../../permissions.ts';
import { ownFields, valueAt } from '../../record.ts';

interface MemberChange {
  /** Undefined for a new record. */
  previous: JsonObject | undefined;
  /** The fields as the request would leave them, before any trigger runs and before a password is hashed. */
  next: JsonObject;
  /** The fields that the request names. */
  touched: readonly string[];
}

/**
 * Refuses a change to how a member signs in, or to their roles, from an actor that may not make it. It compares
 * the record before and after, so it holds for every update operator, and a value that is sent back unchanged passes.
 */
export function guardMember(opened: OpenCollection, { previous, next, touched }: MemberChange): void {
  const { name, actor, schema, accessScope } = opened;
  if (name !== MEMBERS) return;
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
    const closed = fields.find(
      (field) => !isSelfService(field) && !isDeepStrictEqual(valueAt(previous, field), valueAt(next, field)),
    );
    if (closed !== undefined) throw protectedFieldError(actor, closed);
  }
}

export function protectedFieldError({ kind }: Actor, field: string): AppError {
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
