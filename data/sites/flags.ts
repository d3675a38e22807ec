import * as z from 'zod';
import type { JsonObject } from '../json.ts';

/** Validates the `flags` of site.json. */
export const flagsSchema = z.record(
  z.string().min(1),
  z.union([
    z.boolean(),
    z.strictObject({ members: z.array(z.string()).optional(), roles: z.array(z.string()).optional() }),
  ]),
);

/** The flags that browser code may read. A site may use this setting for something else, so any other value is ignored. */
export function browserFlagsOf({ browserFlags: names }: JsonObject): string[] | undefined {
  return Array.isArray(names) && names.every((name) => typeof name === 'string') ? names : undefined;
}

export { isFlagOn, type Flags } from '../pure/flags.ts';
