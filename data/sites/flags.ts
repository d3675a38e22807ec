import * as z from 'zod';

/** Validates the `flags` of site.json. */
export const flagsSchema = z.record(
  z.string().min(1),
  z.union([
    z.boolean(),
    z.strictObject({ members: z.array(z.string()).optional(), roles: z.array(z.string()).optional() }),
  ]),
);

export { isFlagOn, type Flags } from '../pure/flags.ts';
