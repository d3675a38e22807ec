import * as z from 'zod';

const text = z.string().min(1);
const FORMAT_NAMES = ['csv', 'tsv', 'json', 'jsonl', 'xlsx'] as const;

/** The options for reading a file. Any that is omitted is detected from the file. */
const readOptionsSchema = z.object({
  format: z.enum(FORMAT_NAMES).optional(),
  encoding: text.optional(),
  delimiter: z
    .string()
    .transform((given) => (/^(tab|\\t)$/i.test(given) ? '\t' : given))
    .pipe(z.string().regex(/^[\t -!#-~]$/, 'Give one character, or "tab"'))
    .optional(),
  decimal: z.enum(['point', 'comma']).optional(),
  dateOrder: z.enum(['dmy', 'mdy']).optional(),
  headerRow: z.coerce.number().int().min(1).optional(),
  sheet: text.optional(),
  /** From a heading to its field. An empty name leaves the column out. */
  map: z.record(z.string(), z.string()).optional(),
  /** Headings of columns to keep as text, whatever they look like. */
  text: z.array(text).optional(),
});

export const importOptionsSchema = readOptionsSchema.extend({
  /** A unique field, or `_id`: a row whose value is already stored is merged into that record. */
  upsert: text.optional(),
  dryRun: z.boolean().optional(),
});

export type ReadOptions = z.infer<typeof readOptionsSchema>;
export type ImportOptions = z.infer<typeof importOptionsSchema>;
export type Format = (typeof FORMAT_NAMES)[number];

/** An option as messages name it, for users of the command and of HTTP alike. */
export function optionName(option: keyof ImportOptions): string {
  const flag = `--${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
  return flag === `--${option}` ? flag : `${flag} (over HTTP, ${option})`;
}
