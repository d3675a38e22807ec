import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import * as z from 'zod';
import { checkShape } from '../../data/validation/check-shape.ts';
import { openMigratedStore } from '../../data/migrations/open-migrated.ts';
import type { StoreLocation } from '../../data/store/open.ts';
import { createUsers, emailSchema, passwordSchema, ROLES } from '../../data/auth/users.ts';

export interface UserFlags extends StoreLocation {
  role?: string;
  password?: string;
}

const requestSchema = z.object({
  email: emailSchema,
  role: z.enum(ROLES).optional(),
  password: passwordSchema.optional(),
});

export async function user(address: string, flags: UserFlags): Promise<void> {
  const { email, role, password: given } = checkShape(requestSchema, { ...flags, email: address });
  if (!flags.db && !existsSync(flags.data))
    console.log(`There was no store in ${flags.data}, so this makes one.`);

  const store = await openMigratedStore(flags, { log: console.log });
  try {
    const users = createUsers(store);
    const known = await users.get(email);
    const password = given ?? randomBytes(12).toString('base64url');
    const keepsPassword = known && role && given === undefined;
    const saved = known
      ? await users.change(email, { role, password: keepsPassword ? undefined : password })
      : await users.create(email, password, role ?? 'administrator');

    console.log(`${known ? 'Changed' : 'Made'} the ${saved.role} ${email}.`);
    if (given === undefined && !keepsPassword) console.log(`Password: ${password}`);
  } finally {
    await store.close();
  }
}
