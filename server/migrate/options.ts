import * as z from 'zod';

export const migrationOptionsSchema = z.strictObject({
  from: z.enum(['wordpress', 'ghost', 'markdown']),
  dryRun: z.boolean().optional(),
  /** The old site's address, for an export that does not hold it. */
  oldUrl: z.url({ protocol: /^https?$/, error: 'Give an address such as https://example.com' }).optional(),
  encoding: z.string().min(1).optional(),
});

export type MigrationOptions = z.infer<typeof migrationOptionsSchema>;
