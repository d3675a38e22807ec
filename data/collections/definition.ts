import * as z from 'zod';
import { AppError } from '../errors.ts';
import { notificationEmailSchema } from '../text/email.ts';
import { VERBS, type Verb } from './actor.ts';
import { FIELD_TYPE_REGISTRY, type FieldTypeName } from './fields/registry.ts';
import { COLLECTION_NAME, COLLECTION_NAME_RULE, fieldSettingsSchema } from './fields/settings.ts';
import { isServerField } from './record.ts';

export const FIELD_TYPES = Object.keys(FIELD_TYPE_REGISTRY) as FieldTypeName[];

const fieldName = z
  .string()
  .regex(/^(?!\$|__proto__$)[^.\0]+$/, 'A field name holds no dot, and does not begin with $')
  .refine((name) => !isServerField(name), 'The server sets this field');

const fieldSchema = z.looseObject({ type: z.enum(FIELD_TYPES).optional(), ...fieldSettingsSchema.shape });

/** The verbs of `public`, of `member` and of each role. */
interface Access {
  public?: Verb[] | undefined;
  member?: Verb[] | undefined;
  owner?: boolean | undefined;
  [role: string]: Verb[] | boolean | undefined;
}

const accessSchema: z.ZodType<Access, Access> = z
  .object({ owner: z.boolean().optional() })
  .catchall(z.array(z.enum(VERBS)));

const isOrigin = (text: string): boolean => text === '*' || /^https?:\/\/[^/?#*\s]+\/?$/i.test(text);

const formSchema = z.looseObject({
  redirect: z.string().min(1).optional(),
  perMinute: z.int().min(1).optional(),
  /** The addresses that are notified of each submission. */
  notify: z.union([notificationEmailSchema, z.array(notificationEmailSchema)]).optional(),
  /** The page that is rendered again, with the errors, when a browser's submission is refused. */
  page: z.string().min(1).optional(),
  origins: z
    .array(z.string().refine(isOrigin, 'Must be an origin, such as https://example.com, or *'))
    .optional(),
  /** For this long, a submission that equals its sender's previous one is treated as a duplicate. */
  repeatSeconds: z.number().min(0).optional(),
});

/** What `collections/NAME.json` holds. */
export const definitionSchema = z.strictObject({
  fields: z.record(fieldName, fieldSchema).optional(),
  /** A record may have a draft beside its published version. It implies `history`. */
  drafts: z.boolean().optional(),
  /** Every write keeps a revision, and deletes go to the trash. */
  history: z.boolean().optional(),
  access: accessSchema.optional(),
  form: formSchema.optional(),
  jsonSchema: z.record(z.string(), z.json()).optional(),
});

export type Definition = z.infer<typeof definitionSchema>;
export type Field = z.infer<typeof fieldSchema>;

export interface Collection extends Definition {
  name: string;
}

export function checkCollectionName(name: string): void {
  if (COLLECTION_NAME.test(name)) return;
  throw new AppError(400, `"${name}" cannot name a collection: use ${COLLECTION_NAME_RULE}.`);
}

export function fieldsWhere(collection: Collection, test: (field: Field) => boolean | undefined): string[] {
  return Object.entries(collection.fields ?? {}).flatMap(([name, field]) => (test(field) ? [name] : []));
}
