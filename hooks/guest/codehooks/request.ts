import { Readable } from 'node:stream';
import type { Fields, HookRequest } from '../../protocol/messages.ts';
import { filesOf, type UploadedFile } from '../native/http/request.ts';

/** The `req` of codehooks.io. It is also a stream of the body's bytes, as `req.pipe(parser)` needs. */
export class AppRequest extends Readable {
  readonly method: string;
  readonly hostname: string;
  readonly ip: string;
  readonly socket: { remoteAddress: string };
  readonly connection: AppRequest['socket'];
  readonly headers: Record<string, string>;
  readonly path: string;
  readonly apiPath: string;
  readonly url: string;
  readonly originalUrl: string;
  readonly rawBody: string;
  readonly files: UploadedFile[];
  query: Fields;
  params: Record<string, string> = {};
  body: unknown;
  readonly #bytes: Buffer;

  /** `sent.path` is the path that routes match, and `wholePath` may have the space before it. */
  constructor(sent: HookRequest, wholePath: string) {
    super();
    this.#bytes = Buffer.from(sent.body?.base64 ?? '', 'base64');
    this.method = sent.method;
    this.hostname = sent.host;
    this.ip = sent.ip;
    this.socket = this.connection = { remoteAddress: sent.ip };
    // Programs trust this header to come from the platform, so a visitor must not be able to set it.
    this.headers = { ...sent.headers, 'x-real-ip': sent.ip };
    this.path = wholePath;
    this.apiPath = sent.path;
    this.url = this.originalUrl = sent.url;
    this.rawBody = sent.body?.text ?? this.#bytes.toString();
    this.files = filesOf(sent);
    this.query = sent.query;
    const isText = this.rawBody !== '' && /^text\/|xml/.test(sent.headers['content-type'] ?? '');
    this.body = sent.body?.value ?? (isText ? this.rawBody : {});
  }

  override _read(): void {
    if (this.#bytes.length > 0) this.push(this.#bytes);
    this.push(null);
  }

  get(name: string): string | undefined {
    return Object.hasOwn(this.headers, name.toLowerCase()) ? this.headers[name.toLowerCase()] : undefined;
  }

  header(name: string): string | undefined {
    return this.get(name);
  }
}
