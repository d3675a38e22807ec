import * as z from 'zod';
import { ROLES } from '../../../data/auth/roles.ts';
import { emailSchema, passwordSchema } from '../../../data/auth/users.ts';
import { AppError } from '../../../data/errors.ts';
import { serverRoute, type AdminCall } from '../route.ts';

const userSchema = z.object({
  email: emailSchema,
  password: passwordSchema,
  role: z.enum(ROLES).nullable(),
  /** By site id. */
  sites: z.record(z.string(), z.enum(ROLES)).optional(),
});

export const userRoutes = {
  'GET /users': serverRoute({ handle: ({ users }) => users.list() }),

  'POST /user': serverRoute({
    input: userSchema,
    async handle(call, { email, password, role, sites }) {
      await checkSitesExist(call, sites);
      return call.users.create(email, password, role, sites);
    },
  }),

  'PATCH /user': serverRoute({
    input: userSchema.partial({ password: true, role: true }),
    async handle(call, { email, sites, ...changes }) {
      await checkSitesExist(call, sites);
      return call.users.change(email, { ...changes, sites: sites && (() => sites) });
    },
  }),

  'DELETE /user': serverRoute({
    input: userSchema.pick({ email: true }),
    handle: ({ users }, { email }) => users.remove(email),
  }),
};

async function checkSitesExist({ registry }: AdminCall, sites: object = {}): Promise<void> {
  const { byId } = await registry.current();
  const unknown = Object.keys(sites).find((id) => !byId.has(id));
  if (unknown !== undefined) throw new AppError(400, `sites: There is no site with the id "${unknown}"`);
}
