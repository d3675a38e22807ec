import * as z from 'zod';
import { isServerAdministrator, ROLES } from '../../../data/auth/roles.ts';
import { emailSchema, type User } from '../../../data/auth/users.ts';
import { AppError } from '../../../data/errors.ts';
import { liveIdOf } from '../../../data/sites/staging.ts';
import { attributionOf, sendInvitation } from '../account-links.ts';
import { siteRoute, type AdminCall } from '../route.ts';

const addressSchema = z.strictObject({ email: emailSchema });
const roleSchema = addressSchema.extend({ role: z.enum(ROLES) });

/**
 * One site's users. These routes act on a role, and never on an account, which may reach other sites. No answer
 * depends on whether an address has an account, or on its other roles.
 */
export const siteUserRoutes = {
  'GET /site-users': siteRoute({
    needs: 'administrator',
    async handle({ adminMail, config, invitations, users }) {
      const id = liveIdOf(config);
      const [onSite, invited] = await Promise.all([users.listOnSite(id), invitations.list({ id })]);
      return {
        users: onSite.flatMap((user) => {
          const role = user.sites[id];
          return role && !isServerAdministrator(user) ? { email: user.email, role } : [];
        }),
        invitations: invited.flatMap(({ email, sites: { [id]: role }, expires, isExpired }) =>
          role ? { email, role, expires, isExpired } : [],
        ),
        sendsMail: adminMail.isAvailable(),
      };
    },
  }),

  'PATCH /site-user': siteRoute({
    needs: 'administrator',
    input: roleSchema,
    async handle(call, { email, role }) {
      const by = await attributionOf(call);
      await call.users.commit(async () => {
        const user = await requireSiteUser(call, email);
        const sites = { ...user.sites, [liveIdOf(call.config)]: role };
        return call.users.saving(email, { roles: { role: user.role, sites } }, by);
      });
      return { email, role };
    },
  }),

  /** An account that is left with no role is removed with it. */
  'DELETE /site-user': siteRoute({
    needs: 'administrator',
    input: addressSchema,
    async handle(call, { email }) {
      const { invitations, users } = call;
      const id = liveIdOf(call.config);
      const by = await attributionOf(call);
      await users.commit(async () => {
        const user = await requireSiteUser(call, email);
        const { [id]: removed, ...sites } = user.sites;
        const writes =
          user.role === null && Object.keys(sites).length === 0
            ? await users.removing(user, by)
            : (await users.saving(email, { roles: { role: user.role, sites } }, by)).writes;
        return { writes: [...writes, invitations.dropping({ id }, email)] };
      });
    },
  }),

  /** Inviting an address again replaces its invitation. */
  'POST /site-invitation': siteRoute({
    needs: 'administrator',
    input: roleSchema,
    async handle(call, { email, role }) {
      const id = liveIdOf(call.config);
      if (await findSiteUser(call, email))
        throw new AppError(409, `${email} is a user of this site already.`);
      return sendInvitation(call, { id }, { email, roles: { role: null, sites: { [id]: role } } });
    },
  }),

  'DELETE /site-invitation': siteRoute({
    needs: 'administrator',
    input: addressSchema,
    handle: async (call, { email }) =>
      call.invitations.revoke({ id: liveIdOf(call.config) }, email, await attributionOf(call)),
  }),
};

async function findSiteUser({ config, users }: AdminCall, email: string): Promise<User | undefined> {
  const user = await users.get(email);
  return user?.sites[liveIdOf(config)] && !isServerAdministrator(user) ? user : undefined;
}

async function requireSiteUser(call: AdminCall, email: string): Promise<User> {
  const user = await findSiteUser(call, email);
  if (user) return user;
  throw new AppError(404, `${email} is not a user of this site.`);
}
