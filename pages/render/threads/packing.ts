// A message between threads loses an error's class and fields, and every key that is a symbol.

import { AppError, messageOf, SourceError } from '../../../data/errors.ts';
import { PRINTS_AS } from '../../../helpers/kit/values.ts';
import { UnknownCollection } from '../../../helpers/queries/query-error.ts';
import { LocatedError } from '../locate.ts';

/** The error classes that a render distinguishes. A subclass comes before its parent. */
const ERROR_CLASSES = [UnknownCollection, LocatedError, SourceError, AppError];

export interface PackedError {
  /** An index into `ERROR_CLASSES`. */
  kind: number;
  message: string;
  fields: object;
}

export interface PackedValue {
  value: unknown;
  /**
   * The objects in `value` that have a `PRINTS_AS`, each with its value. Structured cloning preserves their identity.
   */
  printed: [object, unknown][];
}

export function packError(error: unknown): PackedError {
  const kind = ERROR_CLASSES.findIndex((errorClass) => error instanceof errorClass);
  return { kind, message: messageOf(error), fields: kind < 0 ? {} : { ...(error as object) } };
}

export function unpackError({ kind, message, fields }: PackedError): Error {
  const error = Object.assign(new Error(message), fields);
  return Object.setPrototypeOf(error, (ERROR_CLASSES[kind] ?? Error).prototype) as Error;
}

export function packValue(value: unknown): PackedValue {
  const printed: PackedValue['printed'] = [];
  function visit(part: unknown): void {
    if (typeof part !== 'object' || part === null) return;
    if (PRINTS_AS in part) printed.push([part, part[PRINTS_AS]]);
    for (const member of Object.values(part)) visit(member);
  }
  visit(value);
  return { value, printed };
}

export function unpackValue({ value, printed }: PackedValue): unknown {
  for (const [object, shown] of printed) Object.assign(object, { [PRINTS_AS]: shown });
  return value;
}
