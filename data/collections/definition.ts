import * as z from 'zod';
import { AppError } from '../errors.ts';
import { notificationEmailSchema } from '../text/email.ts';
import { VERBS, type Verb } from './actor.ts';
import { FIELD_TYPE_REGISTRY, fieldTypeOf, type FieldTypeName } from './fields/registry.ts';
import { COLLECTION_NAME, COLLECTION_NAME_RULE, fieldSettingsSchema } from './fields/settings.ts';
import { isServerField } from './record.ts';

export const FIELD_TYPES = Object.keys(FIELD_TYPE_REGISTRY) as FieldTypeName[];

const fieldName = z
  .string()
  .regex(/^(?!\$|__proto__$)[^.\0]+$/, 'A field name holds no dot, and does not begin with $')
  .refine((name) => !isServerField(name), 'The server sets this field');

const flatFieldSchema = z.looseObject({ type: z.enum(FIELD_TYPES).optional(), ...fieldSettingsSchema.shape });

/** On a type that does not nest, `fields` and `blocks` are the author's own keys, and may hold anything. */
const fieldSchema = flatFieldSchema.superRefine((field, context) => {
  const key = fieldTypeOf(field).nests;
  if (key === undefined || field[key] === undefined) return;
  const { error } = (key === 'fields' ? fieldsSchema : blocksSchema).safeParse(field[key]);
  for (const issue of error?.issues ?? []) context.addIssue({ ...issue, path: [key, ...issue.path] });
});

const fieldsSchema: z.ZodType<Fields, Fields> = z.record(fieldName, fieldSchema);

/** A block's type is also the name of its page, `blocks/TYPE`. */
const blocksSchema = z.record(
  z.string().regex(COLLECTION_NAME, `A block's name is ${COLLECTION_NAME_RULE}`),
  z.looseObject({ label: z.string().optional(), fields: fieldsSchema.optional() }),
);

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

const collectionName = z.string().regex(COLLECTION_NAME, `A collection's name is ${COLLECTION_NAME_RULE}`);

/** What `collections/NAME.json` holds. */
export const definitionSchema = z.strictObject({
  /** What editors call the collection. */
  label: z.string().optional(),
  /** The field that names a record. */
  title: z.string().optional(),
  /** Where a record lives on the site. Each `:field` is filled from the record. */
  url: z
    .string()
    .regex(/^\/(?!\/)[^\s\\]*$/, 'Must be a path, such as /news/:slug')
    .optional(),
  /** The collection holds one record. */
  single: z.boolean().optional(),
  /** Records are kept in the order of `_position`, which editors set by dragging. */
  sortable: z.boolean().optional(),
  /** Each record is in one language, `_locale`, and its translations share its `_group`. */
  localized: z.boolean().optional(),
  /** The fields that full-text search reads, with their weights. */
  search: z.record(z.string(), z.number().min(0.01).max(1000)).optional(),
  /** False hides the collection from editors, and `read` lets them only look. */
  editors: z.literal([true, false, 'read']).optional(),
  /** The collection's former name, or several, from which its records move. */
  renamedFrom: z.union([collectionName, z.array(collectionName)]).optional(),
  fields: fieldsSchema.optional(),
  /** A record may have a draft beside its published version. It implies `history`. */
  drafts: z.boolean().optional(),
  /** Every write keeps a revision, and deletes go to the trash. */
  history: z.boolean().optional(),
  access: accessSchema.optional(),
  form: formSchema.optional(),
  jsonSchema: z.record(z.string(), z.json()).optional(),
});

export type Definition = z.infer<typeof definitionSchema>;
export type Field = z.infer<typeof flatFieldSchema>;
export type Fields = Record<string, Field>;

/** One type of block in a `blocks` field. */
export interface Block {
  label?: string;
  fields?: Fields;
}

/** A symbol, so that it stays out of the definition's JSON. */
export const IGNORES_BOUNDS = Symbol('ignores bounds');

export interface Collection extends Definition {
  name: string;
  /** The definition was stored when `min` and `max` were the author's own keys. They apply once it is saved again. */
  [IGNORES_BOUNDS]?: boolean;
}

export function checkCollectionName(name: string): void {
  if (COLLECTION_NAME.test(name)) return;
  throw new AppError(400, `"${name}" cannot name a collection: use ${COLLECTION_NAME_RULE}.`);
}

export function fieldsWhere(collection: Collection, test: (field: Field) => boolean | undefined): string[] {
  return Object.entries(collection.fields ?? {}).flatMap(([name, field]) => (test(field) ? [name] : []));
}
