import moment from 'moment-timezone';
import * as z from 'zod';
import { flagsSchema, type Flags } from './flags.ts';
import type { JsonObject } from '../json.ts';
import { defaultLimits, type LimitName, type Limits } from '../limits.ts';
import { localesSchema, type DeclaredLocales, type Locales } from '../locales/locales.ts';
import { backgroundSettings } from './background-settings.ts';
import { hostNameOf } from './host-name.ts';
import type { Staging } from './staging.ts';

const HOST_NAME = /^(?=.{1,253}$)[\w-]{1,63}(\.[\w-]{1,63})*$|^\[[\da-f:]+\]$/;

const domain = z
  .string()
  .refine((text) => HOST_NAME.test(hostNameOf(text)), {
    error: 'A domain is a bare host name, such as www.example.com',
  })
  .transform(hostNameOf);

/** The JSON Web Key Set that verifies tokens for `codehooks-js` routes. */
const keySet = z.strictObject({
  url: z.url({ protocol: /^https?$/ }),
  issuer: z.string().min(1).optional(),
  audience: z.string().min(1).optional(),
});

const limitNames = Object.keys(defaultLimits) as [LimitName];

export const siteNameSchema = z
  .string()
  .regex(/^[^\p{Cc}]{1,100}$/u, 'A name is 1 to 100 characters on one line');

/** What `site.json` holds. */
export const siteFileSchema = z.strictObject({
  name: siteNameSchema.optional(),
  home: z.string().trim().min(1).default('index'),
  domains: z
    .array(domain)
    .transform((domains) => [...new Set(domains)])
    .default([]),
  canonical: domain.optional(),
  settings: z
    .object({
      ...backgroundSettings,
      jwks: keySet.optional(),
      limits: z
        .partialRecord(
          z.enum(limitNames),
          z
            .int()
            .min(1)
            .max(2 ** 31 - 1),
        )
        .optional(),
    })
    .catchall(z.json())
    .default({}),
  flags: flagsSchema.default({}),
  env: z
    .record(z.string().regex(/^[^=\0]+$/), z.union([z.string(), z.number(), z.boolean()]).transform(String))
    .optional(),
  timezone: z
    .string()
    .refine((name) => moment.tz.zone(name), 'Not a known time zone, such as Europe/Oslo')
    .default('UTC'),
  locale: z
    .string()
    .regex(/^[a-z]{2,3}([-_][a-z0-9]+)*$/i, 'Not a locale, such as en or nl-BE')
    .default('en'),
  locales: localesSchema.optional(),
});

export type SiteFile = z.infer<typeof siteFileSchema>;

export interface SiteConfig {
  id: string;
  name: string;
  /** The names that it had before, the latest first. */
  formerNames?: readonly string[] | undefined;
  /** No node performs its runs or checks its schedules, until it is resumed. */
  isPaused?: true | undefined;
  home: string;
  domains: readonly string[];
  /** The one of `domains` that the others redirect to. */
  canonical?: string | undefined;
  settings: JsonObject;
  flags: Flags;
  timezone: string;
  /** The default language, or a region's variant of it, for dates and sorting. */
  locale: string;
  /** The site's languages. A site that lists none has one. */
  locales: Locales;
  /** Those two as site.json has them. */
  declaredLocales: DeclaredLocales;
  /** The defaults, with `settings.limits` over them. */
  limits: Limits;
  /** The environment variables, encrypted. `SiteRegistry.envOf` decrypts them. It changes only when they do. */
  sealedEnv: string | null;
  /** Set only on a staging copy. */
  staging?: Staging | undefined;
}

export function limitsOf(settings: JsonObject): Limits {
  return { ...defaultLimits, ...(settings.limits as Partial<Limits> | undefined) };
}
