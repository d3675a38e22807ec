import * as z from 'zod';
import { allOf, among, type Filter } from '../../data/query/tree.ts';
import type { Write } from '../../data/store/contract.ts';
import type { JobsContext } from '../context.ts';
import type { Metadata, Run } from './run-record.ts';

const MAX_KEYS = 10;
const MAX_VALUE_CHARACTERS = 256;

const keySchema = z
  .string()
  .regex(/^[A-Za-z][\w-]{0,39}$/, 'A key is a letter, and then up to 39 letters, digits, "_" and "-"');

const valueSchema = z
  .union([z.string(), z.number(), z.boolean()], 'A value is text, a number, true or false')
  .refine((value) => String(value).length <= MAX_VALUE_CHARACTERS, {
    error: `A value has at most ${MAX_VALUE_CHARACTERS} characters`,
  })
  .refine((value) => !/[\p{Cc}\p{Cs}]/u.test(String(value)), 'A value is one line of valid Unicode');

export const metadataSchema = z
  .record(keySchema, valueSchema)
  .refine((metadata) => Object.keys(metadata).length <= MAX_KEYS, `A run has at most ${MAX_KEYS} keys`);

export const pairOf = (key: string, value: Metadata[string]): string => `${key}=${value}`;

/** A store can index only fields whose names are known, so each pair of a run's metadata gets a row in an index table. */
export function indexingMetadata({ tables }: JobsContext, run: Run): Write[] {
  const { _id: id, kind, name, createdAt, metadata = {} } = run;
  const rows = Object.entries(metadata).map(([key, value]) => ({
    _id: `${id} ${key}`,
    run: id,
    pair: pairOf(key, value),
    kind,
    name,
    createdAt,
    metadata,
  }));
  return rows.length === 0 ? [] : [tables.metadata.inserting(...rows)];
}

/** Values are compared as text, since a URL cannot tell 7 from "7". */
export function havingMetadata(metadata: Metadata): Filter {
  return allOf(
    ...Object.entries(metadata).map(([key, value]) => {
      const text = String(value);
      const typed = [Number(text), true, false].filter((other) => String(other) === text);
      return among(`metadata.${key}`, [
        text,
        ...typed.filter((other) => valueSchema.safeParse(other).success),
      ]);
    }),
  );
}
