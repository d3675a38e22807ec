/** Who gets a hook's realtime message: every listener, every signed-in member, the members of a role, or one by id. */
export type Recipients = 'everyone' | 'members' | { role: string } | { member: string };
