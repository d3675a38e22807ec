import type { Fields } from '../../protocol/messages.ts';
import type { SiteFacts } from '../../protocol/guest-calls.ts';
import { CloudObject } from './data/object.ts';

/** `Cloud.flag('beta', req.customer)`. The member may also be a record, an id or an email address. */
export function isFlagOn(flags: SiteFacts['flags'], name: string, member: unknown): boolean {
  const flag = Object.hasOwn(flags, name) ? flags[name] : false;
  if (typeof flag !== 'object') return flag === true;

  const record =
    member instanceof CloudObject ? member.toJSON() : typeof member === 'string' ? { id: member } : member;
  const { id, _id = id, email, roles } = (record ?? {}) as Fields;
  const names = [_id, email].flatMap((known) => (typeof known === 'string' ? [known.toLowerCase()] : []));
  const { members = [], roles: granted = [] } = flag;
  return (
    members.some((named) => names.includes(named.toLowerCase())) ||
    granted.some((role) => [roles].flat().includes(role))
  );
}
