import * as z from 'zod';
import { defaultLimits } from '../../../data/limits.ts';
import { siteFileSchema, type SiteConfig } from '../../../data/sites/config.ts';
import { reconfigure } from '../../sites/reconfigure.ts';
import { siteRoute } from '../route.ts';
import { checkVersion, versionOf } from '../versions.ts';

const secretName = z.string().regex(/^[A-Za-z_]\w*$/, 'Use letters, digits and underscores, as in API_TOKEN');
const settingsSchema = siteFileSchema.pick({ settings: true, timezone: true, locale: true, locales: true });
type Settings = Pick<SiteConfig, 'settings' | 'timezone'> & SiteConfig['declaredLocales'];

export const settingsRoutes = {
  'GET /settings': siteRoute({
    needs: 'administrator',
    handle: ({ config }) => Promise.resolve({ ...versioned(config), defaultLimits }),
  }),

  'PUT /settings': siteRoute({
    needs: 'administrator',
    input: settingsSchema.extend({ version: z.string() }),
    async handle(call, { version, ...value }) {
      const saved = await reconfigure(call, (current) => {
        checkVersion('The site', version, versioned(current).version);
        return { ...value, locales: value.locales };
      });
      return versioned(saved);
    },
  }),

  /** Lists only the names. No route returns a secret's value. */
  'GET /secrets': siteRoute({
    needs: 'administrator',
    handle: ({ registry, config }) => Promise.resolve(Object.keys(registry.envOf(config)).sort()),
  }),

  'PUT /secret': siteRoute({
    needs: 'administrator',
    input: z.object({ name: secretName, value: z.string() }),
    async handle(call, { name, value }) {
      await reconfigure(call, (current) => ({
        env: { ...call.registry.envOf(current), [name]: value },
      }));
    },
  }),

  'DELETE /secret': siteRoute({
    needs: 'administrator',
    input: z.object({ name: z.string() }),
    async handle(call, { name }) {
      await reconfigure(call, (current) => ({
        env: Object.fromEntries(Object.entries(call.registry.envOf(current)).filter(([key]) => key !== name)),
      }));
    },
  }),
};

function versioned({ settings, timezone, declaredLocales }: SiteConfig): {
  value: Settings;
  version: string;
} {
  const value = { settings, timezone, ...declaredLocales };
  return { value, version: versionOf(JSON.stringify(value)) };
}
