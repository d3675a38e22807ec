import { useState } from 'react';
import type { FieldProblem } from '../../../../data/errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../../../data/json.ts';
import { own } from './values.ts';

/** The problems of a refused save that still stand. Each stays until its own field is changed. */
export function useProblems(
  refusal: readonly FieldProblem[] | undefined,
  record: JsonObject,
): FieldProblem[] {
  const [last, setLast] = useState({ refusal, record });
  if (refusal !== last.refusal) setLast({ refusal, record });
  return (refusal ?? []).filter(({ field }) => stateAt(record, field) === stateAt(last.record, field));
}

/** The value at a path, with the types of the blocks around it, since another block may have taken that place. */
function stateAt(record: JsonObject, path: string): string {
  const types: (Json | undefined)[] = [];
  let value: Json | undefined = record;
  for (const part of path.split('.')) {
    if (isJsonObject(value)) {
      types.push(value._type);
      value = own(value, part);
    } else value = Array.isArray(value) ? value[Number(part)] : undefined;
  }
  return JSON.stringify([types, value]);
}
