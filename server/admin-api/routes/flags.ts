import * as z from 'zod';
import { flagsSchema } from '../../../data/sites/flags.ts';
import { reconfigure } from '../../sites/reconfigure.ts';
import { siteRoute } from '../route.ts';

const named = z.object({ name: z.string().min(1) });

/** Flags are written one at a time, so that two people who change different flags do not overwrite each other. */
export const flagRoutes = {
  'GET /flags': siteRoute({
    needs: 'developer',
    handle: ({ config }) =>
      Promise.resolve(
        Object.entries(config.flags)
          .map(([name, value]) => ({ name, value }))
          .sort((a, b) => a.name.localeCompare(b.name)),
      ),
  }),

  'PUT /flag': siteRoute({
    needs: 'developer',
    input: named.extend({ value: flagsSchema.valueType }),
    async handle(call, { name, value }) {
      await reconfigure(call, ({ flags }) => ({ flags: { ...flags, [name]: value } }));
    },
  }),

  'DELETE /flag': siteRoute({
    needs: 'developer',
    input: named,
    async handle(call, { name }) {
      await reconfigure(call, ({ flags }) => ({
        flags: Object.fromEntries(Object.entries(flags).filter(([other]) => other !== name)),
      }));
    },
  }),
};
