import { isJsonObject, type Json, type JsonObject } from '../json.ts';
import { limitError } from '../limits.ts';
import type { Actor } from './actor.ts';
import type { OpenCollection } from './context.ts';
import { fieldTypeOf } from './fields/registry.ts';
import { valuesOf } from './fields/walk.ts';
import { valueAt } from './record.ts';

// A write is validated and applied on the main thread, so untrusted input has stricter limits of its own.

/** Whether what this actor writes comes straight from a visitor or a member. */
export function isVisitorInput({ kind }: Actor): boolean {
  return kind === 'visitor' || kind === 'form' || kind === 'auth';
}

/** Each item of a declared list is converted, validated, and perhaps looked up. */
export function checkListLengths({ actor, schema, limits }: OpenCollection, body: JsonObject): void {
  if (!isVisitorInput(actor)) return;
  for (const [name, field] of schema.fields) {
    const isChecked =
      field.many === true || field.unique === true || fieldTypeOf(field).references !== undefined;
    const values = [valueAt(body, name), isJsonObject(body.$set) ? valueAt(body.$set, name) : undefined];
    if (isChecked && values.some((value) => Array.isArray(value) && value.length > limits.visitorListItems)) {
      throw limitError(413, `The field "${name}"`, 'visitorListItems', limits);
    }
  }
  // Lists inside lists multiply, so all those of one group or `blocks` field count together.
  for (const [name, field] of Object.entries(schema.containers)) {
    const values = [body, body.$set]
      .filter(isJsonObject)
      .flatMap((part) => valuesOf({ [name]: field }, part, () => true));
    const items = values.reduce((sum, { value }) => sum + (Array.isArray(value) ? value.length : 0), 0);
    if (items > limits.visitorListItems)
      throw limitError(413, `The field "${name}"`, 'visitorListItems', limits);
  }
}

/** The records are stored, and their unique values looked up, in one commit. So these limits apply across records. */
export function checkBulkInsert({ actor, schema, limits }: OpenCollection, bodies: readonly Json[]): void {
  if (!isVisitorInput(actor) || bodies.length < 2) return;
  let bytes = 0;
  for (const body of bodies) {
    bytes += Buffer.byteLength(JSON.stringify(body));
    if (bytes > limits.visitorBulkBytes)
      throw limitError(413, 'The array of records', 'visitorBulkBytes', limits);
  }
  for (const { field } of schema.uniques) {
    const subject = `The unique field "${field}", over all of these records,`;
    const values = bodies.filter(isJsonObject).map((body) => valueAt(body, field));
    if (values.filter((value) => Array.isArray(value)).flat().length > limits.visitorListItems) {
      throw limitError(413, subject, 'visitorListItems', limits);
    }
  }
}

/** Returns the function that counts the work of one update's operators, or undefined where it has no limit. */
export function createStepBudget({ actor, limits }: OpenCollection): ((steps: number) => void) | undefined {
  if (!isVisitorInput(actor)) return undefined;
  let spent = 0;
  return (steps) => {
    spent += steps;
    if (spent > limits.visitorUpdateSteps) throw limitError(413, 'The update', 'visitorUpdateSteps', limits);
  };
}
