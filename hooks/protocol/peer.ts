import type { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { createAssembler, isLarge, piecesOf, type Piece } from './large-calls.ts';
import type { Place } from './messages.ts';

/** The context of a call, used for logging and to limit chains of triggers. */
export interface Cause {
  request?: string | undefined;
  /** The IP address of the client that called a route or a function. */
  address?: string | undefined;
  run?: string | undefined;
  depth?: number | undefined;
  /** The collection whose read trigger is running. Its own reads of that collection do not set it off again. */
  reading?: string | undefined;
  /** The `before` triggers that are waiting for this call. */
  firings?: number[] | undefined;
  /** The call was made as the code loaded, which may be waiting for it. */
  isLoading?: boolean | undefined;
}

export interface WireError {
  name: string;
  message: string;
  stack?: string | undefined;
  status?: number | undefined;
  list?: unknown;
  /** What a JSON Schema found wrong. */
  schemaError?: unknown;
  /** A workflow's input or an event's payload failed its schema. */
  isBadPayload?: boolean | undefined;
  place?: Place | undefined;
}

/** A result that is JSON text already, and is sent without being parsed and written again. */
export class JsonText {
  readonly text: string;
  constructor(text: string) {
    this.text = text;
  }
}

/** Calls by name, each as `(input) => result`. */
type Calls<T> = { [Name in keyof T]: (input: never) => unknown };
export type Input<T extends Calls<T>, Name extends keyof T> = Parameters<T[Name]>[0];
export type Result<T extends Calls<T>, Name extends keyof T> = ReturnType<T[Name]>;

export type Handlers<T extends Calls<T>> = {
  [Name in keyof T]: (
    input: Input<T, Name>,
    cause: Cause,
  ) => Result<T, Name> | Promise<Result<T, Name> | JsonText>;
};

export interface Peer<Remote extends Calls<Remote>> {
  call: <Name extends keyof Remote>(
    name: Name,
    input: Input<Remote, Name>,
    cause?: Cause,
  ) => Promise<Result<Remote, Name>>;
  /** Sends a one-way message, and flushes it at once: the hook's next line may be an endless loop. */
  tell: <Name extends keyof Remote>(name: Name, input: Input<Remote, Name>, cause?: Cause) => void;
  /** Fails the calls that wait, and all later ones. */
  fail: (error: Error) => void;
}

interface Options<Local extends Calls<Local>> {
  channel: Duplex;
  handlers: Handlers<Local>;
  toWire: (error: unknown) => WireError;
  fromWire: (error: WireError) => Error;
  /** Called when the other side sends a malformed or oversized message. */
  onGarbled: (reason: string) => void;
  /** Set by the host, which sends large calls in pieces. Later calls wait behind one, except those named here. */
  largeCalls?: { overtakenBy: readonly string[] };
}

type Message =
  | { id?: number; call: string; input: unknown; cause?: Cause | undefined }
  | { id: number; result?: unknown; error?: WireError };

interface Caller {
  resolve: (result: never) => void;
  reject: (error: Error) => void;
}

const MAX_MESSAGE_CHARACTERS = 128 * 1024 * 1024;
/**
 * Limits a batch: if a whole busy tick went in one write, the two processes would alternate instead of working in
 * parallel.
 */
const LINES_A_WRITE = 12;

/** One end of the channel between the host and a hook process: JSON lines, those of one tick in one write. */
export function createPeer<Remote extends Calls<Remote>, Local extends Calls<Local>>(
  options: Options<Local>,
): Peer<Remote> {
  const { channel, toWire, fromWire, onGarbled, largeCalls } = options;
  const handlers = new Map(Object.entries<(input: never, cause: Cause) => unknown>(options.handlers));
  // Not a Map, which in V8 would keep each call, and its request, alive until the next full collection.
  let waiting: Partial<Record<number, Caller>> = {};
  let failure: Error | undefined;
  let lastId = 0;
  let unsent = '';
  let unsentLines = 0;
  let unread = '';
  /** Settles when the last large call, and those behind it, have been sent. */
  let backlog: Promise<void> | undefined;
  const assemble = largeCalls ? undefined : createAssembler();

  function flush(): void {
    if (unsent !== '' && channel.writable) channel.write(unsent);
    unsent = '';
    unsentLines = 0;
  }

  function send(line: string): void {
    if (unsent === '') setImmediate(flush);
    unsent += `${line}\n`;
    if (++unsentLines === LINES_A_WRITE) flush();
  }

  function enqueue(step: () => void | Promise<void>): void {
    const queued = (backlog ?? Promise.resolve()).then(step).finally(() => {
      if (backlog === queued) backlog = undefined;
    });
    backlog = queued;
  }

  async function sendPieces(pieces: Iterable<Piece>): Promise<void> {
    flush();
    for (const piece of pieces) {
      await nextTurn();
      if (!channel.writable) return;
      await new Promise((written) => channel.write(`${JSON.stringify(piece)}\n`, written));
    }
  }

  function sendCall(message: Extract<Message, { call: string }>): void {
    if (largeCalls && isLarge(message.input)) {
      const pieces = piecesOf(message);
      return enqueue(() => sendPieces(pieces));
    }
    const line = JSON.stringify(message);
    if (backlog && !largeCalls?.overtakenBy.includes(message.call)) enqueue(() => send(line));
    else send(line);
  }

  async function answer({ id, call, input, cause = {} }: Extract<Message, { call: string }>): Promise<void> {
    try {
      const handler = handlers.get(call);
      if (!handler) throw new Error(`There is no call named "${call}".`);
      const result = await handler(input as never, cause);
      if (id === undefined) return;
      send(
        result instanceof JsonText ? `{"id":${id},"result":${result.text}}` : JSON.stringify({ id, result }),
      );
    } catch (error) {
      if (id !== undefined) send(JSON.stringify({ id, error: toWire(error) }));
    }
  }

  function receive(message: Message | Piece): void {
    if ('piece' in message) {
      const whole = assemble?.(message) as Message | undefined;
      return whole && receive(whole);
    }
    if ('call' in message) return void answer(message);
    if (!Object.hasOwn(waiting, message.id)) return;
    const caller = waiting[message.id];
    Reflect.deleteProperty(waiting, message.id);
    if (message.error) caller?.reject(fromWire(message.error));
    else caller?.resolve(message.result as never);
  }

  channel.setEncoding('utf8').on('data', (chunk: string) => {
    const lines = chunk.split('\n');
    lines[0] = unread + (lines[0] ?? '');
    unread = lines.pop() ?? '';
    try {
      for (const line of lines) receive(JSON.parse(line) as Message | Piece);
    } catch {
      onGarbled('it sent what is no message');
    }
    if (unread.length > MAX_MESSAGE_CHARACTERS) onGarbled('it sent a message of more than 128 MB');
  });

  return {
    call: (name, input, cause) =>
      new Promise((resolve, reject) => {
        if (failure) throw failure;
        sendCall({ id: ++lastId, call: name as string, input, cause });
        waiting[lastId] = { resolve, reject };
      }),
    tell(name, input, cause) {
      sendCall({ call: name as string, input, cause });
      flush();
    },
    fail(error) {
      failure ??= error;
      for (const caller of Object.values(waiting)) caller?.reject(failure);
      waiting = {};
    },
  };
}
