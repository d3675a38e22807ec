import { inspect } from 'node:util';
import type { WireError } from '../protocol/peer.ts';
import { placeIn } from './stack.ts';

/** Node's own message, "Access to this API has been restricted", names neither the cause nor the remedy. */
const NO_FILES =
  'A hook and its packages cannot use the file system. Import the file, which gives its text, or keep it in the filestore.';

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
    list,
    isBadPayload,
    place = placeIn(stack),
  } = thrown as Omit<WireError, 'message'> & { message: unknown };
  if ('permission' in thrown && String(thrown.permission).startsWith('FileSystem')) {
    return { name, message: NO_FILES, stack: stack?.replace(thrown.message, NO_FILES), status, place };
  }
  return {
    name,
    message: String(message),
    stack,
    status,
    place,
    ...(isBadPayload && { isBadPayload, list }),
  };
}

export function describeError(thrown: unknown): string {
  const { name, message, stack } = toWireError(thrown);
  return stack ?? `${name}: ${message}`;
}

/** What a hook catches when the host refuses a call. */
export function fromWireError({ name, message, status, list, schemaError, isBadPayload }: WireError): Error {
  const problems = (list as { field: string; message: string[] }[] | undefined)
    ?.map(({ field, message: [text = ''] }) => (field === '' ? text : `${field}: ${text}`))
    .filter((problem) => !message.includes(problem));
  const error = new Error(problems?.length ? `${message}: ${problems.join('; ')}` : message);
  return Object.assign(error, {
    name,
    status,
    ...(list ? { list } : {}),
    ...(schemaError ? { schemaError } : {}),
    ...(isBadPayload && { isBadPayload }),
  });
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
    throw new TypeError(`${subject} has no option "${unknown}". Its options are: ${known.join(', ')}.`);
}
