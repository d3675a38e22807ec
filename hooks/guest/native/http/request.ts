import type { Fields, HookRequest } from '../../../protocol/messages.ts';
import type { Models } from '../data/models.ts';
import type { Reply } from './response-writer.ts';

export type UploadedFile = Pagehook.Upload;

/** The `req` of a route. */
export class RouteRequest implements Pagehook.Request {
  readonly id: string;
  readonly method: string;
  readonly path: string;
  readonly url: string;
  readonly host: string;
  readonly ip: string;
  readonly locale: string;
  readonly headers: Record<string, string>;
  readonly query: HookRequest['query'];
  readonly params: Fields;
  readonly rawBody: Pagehook.Bytes;
  readonly body: string;
  readonly files: Pagehook.Request['files'];
  readonly customer: Pagehook.Customer;
  readonly session: Pagehook.Session;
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
    this.body = body?.text ?? this.rawBody.toString();
    this.files = filesOf(request);
    this.customer = customerOf(request.member, parts.models);
    this.session = createSession(request.session ?? {}, parts.reply);
  }

  get(name: string): unknown {
    return Object.hasOwn(this.params, name) ? this.params[name] : this.header(name);
  }

  header(name: string): string | undefined {
    return Object.hasOwn(this.headers, name.toLowerCase()) ? this.headers[name.toLowerCase()] : undefined;
  }
}

export function customerOf(member: Fields | undefined, models: Models): Pagehook.Customer {
  return member ? (models.objectOf('customers').adopt(member) as Pagehook.Customer) : null;
}

/** A list, in which the first file of each field is also found by that field's name. */
export function filesOf({ body }: HookRequest): Pagehook.Request['files'] {
  const files = (body?.files ?? []).map(({ base64, ...part }) => {
    const data = Buffer.from(base64, 'base64');
    return { ...part, size: data.length, data };
  });
  for (const file of files) {
    if (!(file.field in files) && !/^\d+$/.test(file.field))
      Object.defineProperty(files, file.field, { value: file });
  }
  return files as Pagehook.Request['files'];
}

function createSession(stored: Fields, reply: Reply): Pagehook.Session {
  const get = (key: string): unknown => {
    const values = reply.session && Object.hasOwn(reply.session, key) ? reply.session : stored;
    return (Object.hasOwn(values, key) ? values[key] : undefined) ?? undefined;
  };
  const set = (key: string, value: unknown): void => {
    reply.session = { ...reply.session, [key]: value ?? null };
  };
  return { get, set, has: (key) => get(key) !== undefined, unset: (key) => set(key, null) };
}
