import * as z from 'zod';
import { AppError } from '../../../data/errors.ts';
import type { JsonObject } from '../../../data/json.ts';
import { browserFlagsOf, flagsSchema } from '../../../data/sites/flags.ts';
import { reconfigure } from '../../sites/reconfigure.ts';
import { siteRoute } from '../route.ts';

const named = z.object({ name: z.string().min(1) });

const isInBrowser = (settings: JsonObject, name: string): boolean =>
  browserFlagsOf(settings)?.includes(name) ?? false;

function withBrowserFlag(settings: JsonObject, name: string, inBrowser: boolean): JsonObject {
  if (isInBrowser(settings, name) === inBrowser) return settings;
  const names = browserFlagsOf(settings);
  if (!names && settings.browserFlags !== undefined)
    throw new AppError(409, 'settings.browserFlags is not a list of names. Change or remove it in Settings.');
  const others = (names ?? []).filter((other) => other !== name);
  return { ...settings, browserFlags: inBrowser ? [...others, name] : others };
}

/** Flags are written one at a time, so that two people who change different flags do not overwrite each other. */
export const flagRoutes = {
  'GET /flags': siteRoute({
    needs: 'developer',
    handle: ({ config }) =>
      Promise.resolve(
        Object.entries(config.flags)
          .map(([name, value]) => ({ name, value, inBrowser: isInBrowser(config.settings, name) }))
          .sort((a, b) => a.name.localeCompare(b.name)),
      ),
  }),

  'PUT /flag': siteRoute({
    needs: 'developer',
    input: named.extend({ value: flagsSchema.valueType, inBrowser: z.boolean().optional() }),
    async handle(call, { name, value, inBrowser }) {
      await reconfigure(call, ({ flags, settings }) => ({
        flags: { ...flags, [name]: value },
        ...(inBrowser !== undefined && { settings: withBrowserFlag(settings, name, inBrowser) }),
      }));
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
