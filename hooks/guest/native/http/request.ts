import type { Fields, HookRequest } from '../../../protocol/messages.ts';
import type { Models } from '../data/models.ts';
import type { CloudObject } from '../data/object.ts';
import type { Reply } from './response-writer.ts';

export interface UploadedFile {
  field: string;
  filename: string;
  type: string;
  size: number;
  data: Buffer;
}

interface Session {
  get: (key: string) => unknown;
  has: (key: string) => boolean;
  set: (key: string, value: unknown) => void;
  unset: (key: string) => void;
}

/** The `req` of a route. */
export class RouteRequest {
  readonly id: string;
  readonly method: string;
  readonly path: string;
  readonly url: string;
  readonly host: string;
  readonly ip: string;
  readonly locale: string;
  readonly headers: Record<string, string>;
  readonly query: HookRequest['query'];
  /** The body's fields, then the query's, then the path's: the later wins. */
  readonly params: Fields;
  readonly rawBody: Buffer;
  readonly body: string;
  readonly files: UploadedFile[];
  readonly customer: CloudObject | null;
  readonly session: Session;
  /** The name that `Cloud.basicAuth` let in. */
  user: string | undefined;

  constructor(
    request: HookRequest,
    pathParams: Fields,
    parts: { reply: Reply; models: Models; locale: string },
  ) {
    const { body, query } = request;
    const sent = typeof body?.value === 'object' && !Array.isArray(body.value) ? body.value : {};
    this.id = request.id;
    this.method = request.method;
    this.path = request.path;
    this.url = request.url;
    this.host = request.host;
    this.ip = request.ip;
    this.locale = parts.locale;
    this.headers = request.headers;
    this.query = query;
    this.params = { ...sent, ...query, ...pathParams };
    this.rawBody = Buffer.from(body?.base64 ?? '', 'base64');
    this.body = this.rawBody.toString();
    this.files = filesOf(request);
    this.customer = customerOf(request.member, parts.models);
    this.session = createSession(request.session ?? {}, parts.reply);
  }

  /** A parameter, or else a header. */
  get(name: string): unknown {
    return Object.hasOwn(this.params, name) ? this.params[name] : this.header(name);
  }

  header(name: string): string | undefined {
    return Object.hasOwn(this.headers, name.toLowerCase()) ? this.headers[name.toLowerCase()] : undefined;
  }
}

export function customerOf(member: Fields | undefined, models: Models): CloudObject | null {
  return member ? models.objectOf('customers').adopt(member) : null;
}

/** A list, in which the first file of each field is also found by that field's name. */
export function filesOf({ body }: HookRequest): UploadedFile[] {
  const files = (body?.files ?? []).map(({ base64, ...part }) => {
    const data = Buffer.from(base64, 'base64');
    return { ...part, size: data.length, data };
  });
  for (const file of files) {
    if (!(file.field in files) && !/^\d+$/.test(file.field))
      Object.defineProperty(files, file.field, { value: file });
  }
  return files;
}

function createSession(stored: Fields, reply: Reply): Session {
  const get = (key: string): unknown => {
    const values = reply.session && Object.hasOwn(reply.session, key) ? reply.session : stored;
    return (Object.hasOwn(values, key) ? values[key] : undefined) ?? undefined;
  };
  const set = (key: string, value: unknown): void => {
    reply.session = { ...reply.session, [key]: value ?? null };
  };
  return { get, set, has: (key) => get(key) !== undefined, unset: (key) => set(key, null) };
}
