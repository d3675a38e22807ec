import * as z from 'zod';
import { addressListSchema } from '../data/text/email.ts';
import { checkShape } from '../data/validation/check-shape.ts';
import { AppError } from '../data/errors.ts';
import type { Write } from '../data/store/contract.ts';
import type { JobsContext } from './context.ts';
import { newRun } from './runs/new-runs.ts';
import type { Run } from './runs/run-record.ts';

/** Removes line breaks, to prevent header injection. */
const oneLine = z.string().transform((text) => text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ').trim());

const addresses = z.preprocess(
  (given) => (typeof given === 'string' ? [given].filter(Boolean) : (given ?? [])),
  z.array(addressListSchema).max(100),
);

const attachment = z
  .object({
    filename: oneLine,
    /** Text, or a Buffer as JSON has it. It is kept in base64. */
    content: z.union([z.string(), z.object({ data: z.array(z.int()) })]),
    encoding: z.enum(['utf8', 'base64']).default('utf8'),
    contentType: oneLine.optional(),
  })
  .transform(({ content, encoding, ...rest }) => ({
    ...rest,
    content: (typeof content === 'string'
      ? Buffer.from(content, encoding)
      : Buffer.from(content.data)
    ).toString('base64'),
  }));

const messageSchema = z.object({
  to: addresses.refine((list) => list.length > 0, 'A mail needs someone to go to'),
  cc: addresses.optional(),
  bcc: addresses.optional(),
  replyTo: addresses.optional(),
  from: addressListSchema.optional(),
  sendername: oneLine.optional(),
  subject: oneLine,
  html: z.string().optional(),
  text: z.string().optional(),
  /** A page, which gets the message's other keys and `variables`. */
  template: z.string().optional(),
  variables: z.record(z.string(), z.unknown()).optional(),
  attachments: z.array(attachment).optional(),
});

/** The input of a mail's run. */
export type Message = Omit<z.output<typeof messageSchema>, 'template' | 'variables'> &
  Pick<Extras, 'headers'>;

/** What only the server itself may add to a message. */
interface Extras extends Pick<Run, 'about'> {
  headers?: Record<string, string> | undefined;
}

export type RenderPage = (
  name: string,
  variables: Record<string, unknown>,
) => Promise<{ type: string; body: string }>;

/** The outbox is the runs of the kind `mail`. A message that was accepted is sent, however long the wait. */
export interface Mail {
  send(message: unknown): Promise<{ id: string }>;
  /** All or none. Gives their ids. */
  sendAll(messages: readonly unknown[]): Promise<string[]>;
  /** For a message that must commit with other writes. */
  sending(message: unknown, extras?: Extras): Promise<{ id: string; write: Write }>;
}

export function createMail(
  { store, tables, nextId, jobHandlers, log }: JobsContext,
  renderPage: RenderPage,
): Mail {
  async function sending(
    given: unknown,
    { about, headers }: Extras = {},
  ): Promise<{ id: string; write: Write }> {
    const { template, variables, ...message } = checkShape(messageSchema, given);
    if (template !== undefined) {
      const { type, body } = await renderPage(template, { ...(given as object), ...variables });
      message[type.startsWith('text/plain') ? 'text' : 'html'] = body;
    }
    if (message.html === undefined && message.text === undefined)
      throw new AppError(400, 'A mail needs html, text or a template.');

    const run = newRun(nextId(), { kind: 'mail', name: 'mail', input: { ...message, headers } });
    if (about) run.about = about;
    if (!(await jobHandlers()).some(({ kind }) => kind === 'mail')) {
      log.warn(
        { run: run._id },
        'A mail waits in the outbox, since there is no SMTP server. Set PAGEHOOK_SMTP_URL.',
      );
    }
    return { id: run._id, write: tables.runs.inserting(run) };
  }

  async function sendAll(messages: readonly unknown[]): Promise<string[]> {
    const planned = [];
    for (const message of messages) planned.push(await sending(message));
    if (planned.length > 0) await store.write(planned.map(({ write }) => write));
    return planned.map(({ id }) => id);
  }

  return { sending, sendAll, send: async (message) => ({ id: (await sendAll([message]))[0] ?? '' }) };
}
