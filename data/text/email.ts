// Every check of an email address's syntax. They differ on purpose, by where the address is used.

import * as z from 'zod';

const PUBLIC_ADDRESS = /^[^\s\p{Cc}@<>,;"]{1,64}@(?:[\p{L}\p{N}-]{1,63}\.){1,10}[\p{L}\p{N}-]{2,63}$/u;

/** An address in a record: on a public domain, and in any script. */
export function isEmail(value: unknown): value is string {
  return typeof value === 'string' && PUBLIC_ADDRESS.test(value);
}

/** An address that the server itself puts in a notification's headers. It is ASCII, which every mail server takes. */
export const notificationEmailSchema = z.email();

/** An address that identifies an account. It need not receive mail, so `admin@localhost` is valid. */
export const accountEmailSchema = z
  .string()
  .trim()
  .toLowerCase()
  .max(254)
  .regex(/^[^\s@\p{C}]+@[^\s@\p{C}]+$/u, 'Not an email address');

const MAILBOX = String.raw`[^\s@<>,;:"\p{Cc}]+@[^\s@<>,;:"\p{Cc}]+`;
// A name never begins with a space, so that a list matches in one way only, and in linear time.
const DISPLAY_NAME = String.raw`"[^"\p{Cc}]*" *|(?! )[^@<>,;:"\p{Cc}]*`;
const ADDRESS = ` *(${MAILBOX}|(${DISPLAY_NAME})<${MAILBOX}>) *`;

/** The value of a header such as To: `Ann <ann@example.com>, bob@intranet`. Any host is valid. */
export const addressListSchema = z
  .string()
  .max(2000)
  .regex(new RegExp(`^${ADDRESS}(,${ADDRESS})*$`, 'u'), 'Not a mail address, such as ann@example.com');
