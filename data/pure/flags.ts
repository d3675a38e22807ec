/** A feature flag is on, off, or on for the members (by email or id) and the roles that it names. */
export type Flags = Record<
  string,
  boolean | { members?: string[] | undefined; roles?: string[] | undefined }
>;

/** A flag that the site does not have is off. */
export function isFlagOn(flags: Flags, name: string, member: Record<string, unknown> | undefined): boolean {
  const flag = Object.hasOwn(flags, name) ? flags[name] : undefined;
  if (typeof flag !== 'object') return flag === true;
  const identifiers = [member?._id, member?.email].flatMap((value) =>
    typeof value === 'string' ? value.toLowerCase() : [],
  );
  const { members = [], roles = [] } = flag;
  return (
    members.some((named) => identifiers.includes(named.toLowerCase())) ||
    roles.some((role) => [member?.roles].flat().includes(role))
  );
}
