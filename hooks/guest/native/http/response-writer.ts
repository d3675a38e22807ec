import { Blob } from 'node:buffer';
import { validateHeaderName, validateHeaderValue } from 'node:http';
import { Readable, Stream } from 'node:stream';
import type { HookReply } from '../../../protocol/messages.ts';
import type { Ending } from '../../tasks.ts';
import { ReplyBody } from './streamed-body.ts';
import { ResultStream } from '../data/result-stream.ts';

/**
 * The response to one request, on which every dialect's `res` is built. The first response wins, and later ones are
 * ignored.
 */
export class Reply {
  status = 200;
  readonly headers: HookReply['headers'] = {};
  /** The session's keys that were set. */
  session: HookReply['session'];
  isSent = false;
  #body: ReplyBody | undefined;
  /** True once a list or a stream supplies the body. Nothing else may then write to it or end it. */
  #isPiped = false;
  readonly #ending: Ending<HookReply | null>;
  readonly #open: (body: ReplyBody) => void;

  constructor(ending: Ending<HookReply | null>, open: (body: ReplyBody) => void) {
    this.#ending = ending;
    this.#open = open;
  }

  setStatus(status: unknown): void {
    const number = Number(status);
    if (!Number.isInteger(number) || number < 200 || number > 599)
      throw new TypeError(`${String(status)} is not a status.`);
    if (!this.#isPiped) this.status = number;
  }

  setHeader(name: string, value: unknown): void {
    const text = Array.isArray(value) ? value.map(String) : String(value);
    validateHeaderName(name);
    for (const line of [text].flat()) validateHeaderValue(name, line);
    this.headers[name.toLowerCase()] = text;
  }

  /** Sets the Content-Type, unless the hook has. */
  defaultType(type: string): void {
    this.headers['content-type'] ??= type;
  }

  #send(rest: Partial<HookReply>): void {
    if (this.isSent) return;
    this.isSent = true;
    this.#ending.resolve({
      status: this.status,
      headers: { ...this.headers },
      session: this.session,
      ...rest,
    });
  }

  /** Ends the reply. A string is `textType`, bytes and streams are sent as they are, and all else is JSON. */
  end(body?: unknown, textType = 'text/html; charset=utf-8'): void {
    if (this.#isPiped) return;
    if (body === undefined || body === null) return this.#finish(undefined);
    if (isResponse(body)) return this.#endWithResponse(body);
    if (body instanceof Blob) {
      if (body.type !== '') this.defaultType(body.type);
      return this.end(body.stream());
    }
    const whole = typeof body === 'string' ? body : bytesOf(body);
    const source = whole === undefined ? streamOf(body) : undefined;
    if (whole === undefined && !source) return this.json(body);
    this.defaultType(typeof body === 'string' ? textType : 'application/octet-stream');
    if (source) this.#pipe(source);
    else this.#finish(whole);
  }

  /** What the hook has set wins. A fetched response's cookies and encoding are not the visitor's, and are left out. */
  #endWithResponse({ status, headers, url, body }: Response): void {
    if (this.status === 200) this.setStatus(status);
    const names = url === '' ? [...headers.keys()] : ['content-type', 'content-disposition'];
    for (const name of names) {
      const value = name === 'set-cookie' ? headers.getSetCookie() : headers.get(name);
      if (value !== null) this.headers[name] ??= value;
    }
    this.end(body);
  }

  #finish(last: string | Buffer | undefined): void {
    if (this.#body) this.#body.end(last);
    else if (last && last.length > MAX_WHOLE_BYTES)
      this.#pipe(Readable.from(slicesOf(last), { objectMode: false }));
    else this.#send({ body: typeof last === 'object' ? { base64: last.toString('base64') } : last });
  }

  /** Aborts the connection, which is the only way to report an error after the status has been sent. */
  cut(reason: string): void {
    if (!this.#isPiped) this.#body?.cut(new Error(reason));
  }

  json(value: unknown): void {
    if (this.#isPiped || (this.isSent && !this.#body?.writable)) return;
    this.defaultType('application/json; charset=utf-8');
    if (!(value instanceof ResultStream))
      return this.#finish(value === undefined ? 'null' : JSON.stringify(value));
    this.#isPiped = true;
    this.#sendList(value).catch((error: unknown) => this.#ending.reject(error));
  }

  /** Takes a URL and a status in either order. The default is a redirect status that was set before, or else 302. */
  redirect(first: unknown, second?: unknown): void {
    const earlier = REDIRECT_STATUSES.includes(this.status) ? this.status : 302;
    const [target, status = earlier] = typeof first === 'number' ? [second, first] : [first, second];
    const url = target instanceof URL ? target.href : target;
    if (typeof url !== 'string') throw new TypeError(`A redirect needs a URL, not ${String(url)}.`);
    if (this.#isPiped) return;
    this.setStatus(status);
    this.setHeader(
      'location',
      Buffer.from(url)
        .toString()
        .replace(/[^!-~]+/g, encodeURIComponent),
    );
    this.#send({});
  }

  render(render: NonNullable<HookReply['render']>): void {
    if (!this.#isPiped) this.#send({ render });
  }

  /**
   * Sends the status and headers, and returns the body as a Writable. Returns undefined if a complete response was
   * already sent.
   */
  stream(): ReplyBody | undefined {
    if (this.isSent) return this.#body;
    const body = (this.#body = new ReplyBody());
    const { task } = this.#ending;
    this.#open(body);
    this.defaultType('text/plain; charset=utf-8');
    this.#send({ isStreamed: true });
    task.pace = () => body.room();
    task.fail = (error) => body.cut(error);
    return body;
  }

  #pipe(source: Stream): void {
    const body = this.stream();
    if (!body) return;
    this.#isPiped = true;
    source.on('error', (error) => body.cut(error)).pipe(body);
    body.on('close', () => (source as Partial<ReplyBody>).destroy?.());
  }

  /**
   * Buffers the start of a list, so that a short one is a single message and a refused query can still get an error
   * response.
   */
  async #sendList(list: ResultStream<unknown>): Promise<void> {
    let text = '[';
    let separator = '';
    for await (const batch of list.batches()) {
      if (batch.length === 0) continue;
      text += separator + JSON.stringify(batch).slice(1, -1);
      separator = ',';
      if (text.length < SHORT_LIST_CHARACTERS) continue;
      if (!this.stream()?.writable) return;
      this.#body?.write(text);
      text = '';
    }
    this.#finish(`${text}]`);
  }
}

const REDIRECT_STATUSES = [300, 301, 302, 303, 307, 308];
const SHORT_LIST_CHARACTERS = 64 * 1024;
/** A longer body is streamed in slices, since both processes hold several copies of each message. */
const MAX_WHOLE_BYTES = 8 * 1024 * 1024;
const SLICE_BYTES = 256 * 1024;

function* slicesOf(body: string | Buffer): Generator<Buffer> {
  const bytes = typeof body === 'string' ? Buffer.from(body) : body;
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) yield bytes.subarray(at, at + SLICE_BYTES);
}

/** It avoids the global `Response`, whose first use loads all of `fetch`. */
function isResponse(value: unknown): value is Response {
  return Object.prototype.toString.call(value) === '[object Response]';
}

/** A stream of Node's, the body of a `fetch`, or an async generator of text and bytes. */
function streamOf(value: unknown): Stream | undefined {
  if (value instanceof Stream) return value instanceof ResultStream ? undefined : value;
  if (typeof value !== 'object' || value === null || !(Symbol.asyncIterator in value)) return undefined;
  return Readable.from(value as AsyncIterable<unknown>, { objectMode: false });
}

export function bytesOf(value: unknown): Buffer | undefined {
  if (value instanceof ArrayBuffer) return Buffer.from(value);
  return ArrayBuffer.isView(value)
    ? Buffer.from(value.buffer, value.byteOffset, value.byteLength)
    : undefined;
}
