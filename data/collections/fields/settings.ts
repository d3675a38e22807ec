import * as z from 'zod';

export const COLLECTION_NAME = /^[a-z0-9][\w-]{0,63}$/i;
export const COLLECTION_NAME_RULE =
  'up to 64 letters, digits, hyphens and underscores, the first a letter or digit';

/** What a field's definition may say besides its `type`. Any other key is the author's own, and is kept. */
export const fieldSettingsSchema = z.looseObject({
  required: z.boolean().optional(),
  unique: z.boolean().optional(),
  default: z.json().optional(),
  pattern: z.string().optional(),
  options: z.array(z.union([z.string(), z.number()])).optional(),
  many: z.boolean().optional(),
  autoincrement: z.boolean().optional(),
  index: z.boolean().optional(),
  hidden: z.boolean().optional(),
  /** In an authentication collection, members may set this field themselves. */
  signup: z.boolean().optional(),
  /** The collection that a lookup points to, or that holds the children. */
  collection: z.string().regex(COLLECTION_NAME, `A collection's name is ${COLLECTION_NAME_RULE}`).optional(),
});

export type FieldSettings = z.infer<typeof fieldSettingsSchema>;
