import * as z from 'zod';
import { auditing } from '../../../data/audit/entry.ts';
import { ROLES, type Roles } from '../../../data/auth/roles.ts';
import { emailSchema, passwordSchema } from '../../../data/auth/users.ts';
import { AppError } from '../../../data/errors.ts';
import { attributionOf, deliver, linkTo, resetMessage, sendInvitation } from '../account-links.ts';
import { serverRoute, type AdminCall } from '../route.ts';

const userSchema = z.object({
  email: emailSchema,
  password: passwordSchema,
  role: z.enum(ROLES).nullable(),
  /** By site id. */
  sites: z.record(z.string(), z.enum(ROLES)).optional(),
});

const addressSchema = userSchema.pick({ email: true });

/** Asks for the link itself, in place of a mail. */
const copyOption = { copy: z.boolean().optional() };

/** The users of the whole server. */
export const userRoutes = {
  'GET /users': serverRoute({ handle: ({ users }) => users.list() }),

  'POST /user': serverRoute({
    input: userSchema,
    async handle(call, { email, password, role, sites }) {
      await checkSites(call, sites);
      return call.users.create(email, password, role, sites, await attributionOf(call));
    },
  }),

  'PATCH /user': serverRoute({
    input: userSchema.partial({ password: true, role: true }),
    async handle(call, { email, sites, ...changes }) {
      await checkSites(call, sites, (await call.users.get(email))?.sites);
      return call.users.change(
        email,
        { ...changes, sites: sites && (() => sites) },
        await attributionOf(call),
      );
    },
  }),

  'DELETE /user': serverRoute({
    input: addressSchema,
    handle: async (call, { email }) => call.users.remove(email, await attributionOf(call)),
  }),

  'POST /user/reset-link': serverRoute({
    input: addressSchema.extend(copyOption),
    async handle(call, { email, copy }) {
      const { adminMail, passwordResets, principal, store, users } = call;
      const user = await users.get(email);
      if (!user) throw new AppError(404, `There is no user ${email}.`);
      await store.write([auditing('server', principal, { action: 'user.reset-link', target: email })]);
      const link = linkTo(adminMail, 'reset', await passwordResets.issue(user, 'administrator'));
      const isMailed = adminMail.isAvailable() && !copy;
      return deliver(call, link, isMailed ? resetMessage(email, link, 'administrator') : undefined);
    },
  }),

  'GET /invitations': serverRoute({
    handle: async ({ adminMail, invitations }) => ({
      invitations: await invitations.list('server'),
      sendsMail: adminMail.isAvailable(),
    }),
  }),

  /** Inviting an address again replaces its invitation. */
  'POST /invitation': serverRoute({
    input: userSchema.omit({ password: true }).extend(copyOption),
    async handle(call, { email, role, sites = {}, copy }) {
      await checkSites(call, sites);
      if (role === null && Object.keys(sites).length === 0)
        throw new AppError(400, 'Choose a role on all sites, or on at least one.');
      if (await call.users.get(email))
        throw new AppError(409, `${email} is a user already. Edit their roles.`);
      return sendInvitation(call, 'server', { email, roles: { role, sites }, copy });
    },
  }),

  'DELETE /invitation': serverRoute({
    input: addressSchema,
    handle: async (call, { email }) => call.invitations.revoke('server', email, await attributionOf(call)),
  }),
};

/** A role that is `held` may stay on a deleted site, since the deletion can be undone. */
async function checkSites(
  { registry }: AdminCall,
  sites: Roles['sites'] = {},
  held: Roles['sites'] = {},
): Promise<void> {
  const { byId } = await registry.current();
  for (const id of Object.keys(sites).filter((given) => !Object.hasOwn(held, given))) {
    const site = byId.get(id);
    if (!site) throw new AppError(400, `sites: There is no site with the id "${id}"`);
    if (site.staging)
      throw new AppError(400, `sites: "${site.name}" is a staging copy, which has its live site's roles`);
  }
}
