import * as z from 'zod';
import { rolesOf } from '../collections/actor.ts';
import type { JsonObject } from '../json.ts';

/** A flag is on, off, or on for the members (by email or id) and the roles that it names. */
export const flagsSchema = z.record(
  z.string().min(1),
  z.union([
    z.boolean(),
    z.strictObject({ members: z.array(z.string()).optional(), roles: z.array(z.string()).optional() }),
  ]),
);

export type Flags = z.infer<typeof flagsSchema>;

/** A flag that the site does not have is off. */
export function isFlagOn(flags: Flags, name: string, member: JsonObject | undefined): boolean {
  const flag = Object.hasOwn(flags, name) ? flags[name] : undefined;
  if (typeof flag !== 'object') return flag === true;
  const names = [member?._id, member?.email].flatMap((own) =>
    typeof own === 'string' ? own.toLowerCase() : [],
  );
  const { members = [], roles = [] } = flag;
  return (
    members.some((named) => names.includes(named.toLowerCase())) ||
    rolesOf(member).some((role) => roles.includes(role))
  );
}
