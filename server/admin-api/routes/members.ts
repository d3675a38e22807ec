import * as z from 'zod';
import { rolesOf } from '../../../data/collections/actor.ts';
import { MEMBERS } from '../../../data/collections/auth.ts';
import { emailSchema, passwordSchema } from '../../../data/auth/users.ts';
import { reconfigure } from '../../sites/reconfigure.ts';
import { pagingSchema } from '../paging.ts';
import { siteRoute } from '../route.ts';

const roles = z.array(z.string());

/** A member is a record of the auth collection, and is deleted through the record routes. */
export const memberRoutes = {
  'GET /members': siteRoute({
    needs: 'developer',
    input: pagingSchema.extend({ search: z.string().default('') }),
    async handle({ site, config }, page) {
      const { members, total } = await site.members.list(page);
      return {
        members: members.map((member) => ({
          ...{ id: member._id, email: member.email, created: member._created },
          roles: rolesOf(member),
        })),
        total,
        takesSignUps: config.settings.signup === true,
      };
    },
  }),

  'POST /member': siteRoute({
    needs: 'developer',
    input: z.object({ email: emailSchema, password: passwordSchema, roles }),
    async handle({ site, actor }, member) {
      await site.collections.create(actor, MEMBERS, [member]);
    },
  }),

  'PATCH /member': siteRoute({
    needs: 'developer',
    input: z.object({ id: z.string(), email: emailSchema, password: passwordSchema.optional(), roles }),
    async handle({ site, actor }, { id, password, ...changes }) {
      await site.collections.update(actor, MEMBERS, id, { ...changes, ...(password && { password }) });
    },
  }),

  'PUT /sign-up': siteRoute({
    needs: 'administrator',
    input: z.object({ isOpen: z.boolean() }),
    async handle(call, { isOpen }) {
      await reconfigure(call, ({ settings }) => ({
        settings: { ...settings, signup: isOpen },
      }));
    },
  }),
};
