import { inspect } from 'node:util';
import type { WireError } from '../protocol/peer.ts';
import { placeIn } from './stack.ts';

/** Serializes a thrown value, which may also be a string or a plain object. */
export function toWireError(thrown: unknown): WireError {
  if (!(thrown instanceof Error)) {
    return { name: 'Error', message: typeof thrown === 'string' ? thrown : inspect(thrown) };
  }
  const {
    name,
    message,
    stack,
    status,
    place = placeIn(stack),
  } = thrown as Omit<WireError, 'message'> & { message: unknown };
  return { name, message: String(message), stack, status, place };
}

export function describeError(thrown: unknown): string {
  const { name, message, stack } = toWireError(thrown);
  return stack ?? `${name}: ${message}`;
}

/** What a hook catches when the host refuses a call. */
export function fromWireError({ name, message, status, list, schemaError }: WireError): Error {
  const problems = (list as { field: string; message: string[] }[] | undefined)?.map(
    ({ field, message: [text] }) => `${field}: ${text ?? ''}`,
  );
  const error = new Error(problems?.length ? `${message}: ${problems.join('; ')}` : message);
  return Object.assign(error, { name, status }, list ? { list } : {}, schemaError ? { schemaError } : {});
}

/** Validates an argument during the author's call, so that the stack trace names their line. */
export function expectType<Kind extends 'string' | 'function'>(
  value: unknown,
  kind: Kind,
  subject: string,
): asserts value is Kind extends 'string' ? string : (...args: never[]) => unknown {
  if (typeof value === kind && value !== '') return;
  throw new TypeError(
    `${subject} must be a ${kind}, not ${inspect(value, { depth: 0, maxStringLength: 40 })}.`,
  );
}

/** Rejects unknown options, since a misspelt one could silently leave a route unprotected. */
export function expectOptions(options: unknown, known: string[], subject: string): void {
  if (typeof options !== 'object' || options === null || options instanceof Date)
    throw new TypeError(
      `${subject} takes an object with the options ${known.join(', ')}, not ${inspect(options)}.`,
    );
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new TypeError(`${subject} has no option "${unknown}". It has ${known.join(', ')}.`);
}
