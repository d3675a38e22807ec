import * as z from 'zod';
import { emailSchema, passwordSchema, ROLES } from '../../../data/auth/users.ts';
import { route } from '../route.ts';

const userSchema = z.object({ email: emailSchema, password: passwordSchema, role: z.enum(ROLES) });

export const userRoutes = {
  'GET /users': route({ needs: 'administrator', handle: ({ users }) => users.list() }),

  'POST /user': route({
    needs: 'administrator',
    input: userSchema,
    handle: ({ users }, { email, password, role }) => users.create(email, password, role),
  }),

  'PATCH /user': route({
    needs: 'administrator',
    input: userSchema.partial({ password: true, role: true }),
    handle: ({ users }, { email, ...changes }) => users.change(email, changes),
  }),

  'DELETE /user': route({
    needs: 'administrator',
    input: userSchema.pick({ email: true }),
    handle: ({ users }, { email }) => users.remove(email),
  }),
};
