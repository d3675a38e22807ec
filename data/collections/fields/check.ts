import type { ErrorObject } from 'ajv';
import { LRUCache } from 'lru-cache';
import type { Json, JsonObject } from '../../json.ts';
import type { Field } from '../definition.ts';
import { FieldError } from './field-type.ts';
import { compileJsonSchema, SchemaError, type JsonSchemaCheck } from './json-schema.ts';
import { readerOf } from './values.ts';

/** One step of validation as plain data, for a thread: a field's value, or a record against its JSON Schema. */
export type Check =
  { field: Field; value: Json; timezone: string } | { jsonSchema: JsonObject; fields: JsonObject };

export interface CheckResult {
  /** The value as its field stores it. */
  stored?: Json;
  problem?: Pick<FieldError, 'message' | 'advice' | 'nested'>;
  schemaErrors?: ErrorObject[];
}

export function createChecker(): (check: Check) => Promise<CheckResult> {
  const compiled = new LRUCache<string, JsonSchemaCheck>({ max: 16 });

  return async (check) => {
    if ('field' in check) {
      const stored = readerOf(check.field)(check.value, check.timezone);
      return stored instanceof FieldError ? { problem: stored } : { stored };
    }
    const key = JSON.stringify(check.jsonSchema);
    const checkSchema = compiled.get(key) ?? (await compileJsonSchema(check.jsonSchema));
    compiled.set(key, checkSchema);
    try {
      checkSchema(check.fields);
      return {};
    } catch (error) {
      if (error instanceof SchemaError) return { schemaErrors: error.schemaError };
      throw error;
    }
  };
}
