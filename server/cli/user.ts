import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import * as z from 'zod';
import { auditingAccount } from '../../data/audit/users.ts';
import { isAtLeast, ROLES, type Role, type Roles } from '../../data/auth/roles.ts';
import { createSecondFactors } from '../../data/auth/second-factors.ts';
import { createUsers, emailSchema, passwordSchema, type User } from '../../data/auth/users.ts';
import { openMigratedStore } from '../../data/migrations/open-migrated.ts';
import { createSiteRegistry, siteNamed, type SiteList } from '../../data/sites/registry.ts';
import { createSealer } from '../../data/sites/sealer.ts';
import type { StoreLocation } from '../../data/store/open.ts';
import { checkShape } from '../../data/validation/check-shape.ts';

export interface UserFlags extends StoreLocation {
  role?: string;
  sites?: string;
  password?: string;
  resetTwoFactor?: boolean;
}

const OPERATOR = { by: 'operator', via: 'cli' } as const;

const requestSchema = z
  .object({
    email: emailSchema,
    role: z.enum(ROLES).optional(),
    sites: z.string().optional(),
    password: passwordSchema.optional(),
  })
  .refine(({ role, sites }) => role ?? sites === undefined, '--sites needs --role');

export async function user(address: string, flags: UserFlags): Promise<void> {
  const { email, role, sites, password: given } = checkShape(requestSchema, { ...flags, email: address });
  if (!flags.db && !existsSync(flags.data))
    console.log(`There was no store in ${flags.data}, so this makes one.`);

  const store = await openMigratedStore(flags, { log: console.log });
  try {
    const sealer = createSealer(flags);
    const list = await createSiteRegistry(store, sealer).current();
    const siteIds = sites?.split(',').map((name) => siteNamed(list, name.trim()).id);
    const users = createUsers(store);
    const known = await users.get(email);
    if (flags.resetTwoFactor && !known) throw new Error(`There is no user ${email}.`);
    const password = given ?? randomBytes(12).toString('base64url');
    const keepsPassword = known && (role ?? flags.resetTwoFactor) && given === undefined;
    const roles = rolesAfter(known, role, siteIds);
    const by = { principal: OPERATOR, sites: list };
    const saved = known
      ? await users.change(
          email,
          {
            role: roles.role,
            sites: () => roles.sites,
            password: keepsPassword ? undefined : password,
          },
          by,
        )
      : await users.create(email, password, roles.role, roles.sites, by);

    console.log(`${known ? 'Changed' : 'Made'} ${describe(saved, list)}.`);
    if (given === undefined && !keepsPassword) console.log(`Password: ${password}`);
    if (saved.passwordStatus === 'revoked')
      console.log(
        `Their password no longer works, since a site's administrator may know it. "pagehook user ${email}" makes a new one.`,
      );
    const secondFactors = createSecondFactors(store, sealer);
    const { isOn } = await secondFactors.stateOf(saved);
    if (isOn && flags.resetTwoFactor) {
      const event = { action: 'user.two-factor-reset', target: email } as const;
      await secondFactors.reset(saved, auditingAccount(list, saved, OPERATOR, event));
      console.log('Their two-factor sign-in is reset, and their sessions have ended.');
    } else if (isOn) console.log('Their two-factor sign-in stays on. --reset-two-factor turns it off.');
    else if (flags.resetTwoFactor) console.log('Their two-factor sign-in was off already.');
    if (list.fallback && isAtLeast(saved.sites[list.fallback.id], 'developer')) {
      console.log(
        `"${list.fallback.name}" is the default site, so they are only an editor there unless the server runs with --admin-host.`,
      );
    }
  } finally {
    await store.close();
  }
}

/** `--sites` lists every site on which the user has that role. Their other roles on single sites stay. */
function rolesAfter(known: Roles | undefined, role: Role | undefined, siteIds: string[] | undefined): Roles {
  if (!role) return known ?? { role: 'administrator', sites: {} };
  if (!siteIds) return { role, sites: {} };
  const others = Object.entries(known?.sites ?? {}).filter(([, held]) => held !== role);
  return { role: null, sites: Object.fromEntries([...others, ...siteIds.map((id) => [id, role] as const)]) };
}

function describe({ email, role, sites }: User, { byId }: SiteList): string {
  const onSites = Object.entries(sites).flatMap(([id, held]) => {
    const site = byId.get(id);
    return site ? `${held} of "${site.name}"` : [];
  });
  return [`the ${role ?? 'user'} ${email}`, ...onSites].join(', ');
}
