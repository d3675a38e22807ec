import { request as httpRequest } from 'node:http';
import type { Pagehook } from '../pagehook.ts';

export interface HeavyRequest {
  path: string;
  /** By default GET, or POST where there is a body. */
  method?: string;
  headers?: Record<string, string>;
  body?: Buffer;
  /** The expected status, or several if it depends on the machine's speed. */
  status: number | number[];
  /** Text that the start of the response must contain, such as the name of a limit. */
  expectedText?: string;
}

/** One kind of costly request, and the site that it is sent to. */
export interface HeavyCase {
  name: string;
  files?: Record<string, string | object>;
  /** Stores what the requests need. The server is restarted afterwards. */
  seed?: (server: Pagehook) => Promise<unknown>;
  /** The costliest request that the limits allow. */
  largest: () => HeavyRequest;
  /** A request that just exceeds the limits. */
  beyond?: () => HeavyRequest;
  /** The request needs an API key, so the goals for visitors do not apply. The server must still survive it. */
  needsApiKey?: true;
}

export const publicPage = (source: string): string => `---\npublic: true\n---\n${source}`;

export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

type Payload = Pick<HeavyRequest, 'headers' | 'body'>;

export function payload(type: string, body: string | Buffer): Payload {
  return { headers: { 'content-type': type }, body: Buffer.from(body) };
}

export const json = (value: unknown): Payload => payload('application/json', JSON.stringify(value));

export const urlencoded = (text: string): Payload => payload('application/x-www-form-urlencoded', text);

export function multipart(parts: { name: string; filename?: string; content: string | Buffer }[]): Payload {
  const pieces = parts.flatMap(({ name, filename, content }) => [
    `--part\r\nContent-Disposition: form-data; name="${name}"${filename ? `; filename="${filename}"` : ''}\r\n\r\n`,
    content,
    '\r\n',
  ]);
  const body = Buffer.concat([...pieces, '--part--\r\n'].map((piece) => Buffer.from(piece)));
  return payload('multipart/form-data; boundary=part', body);
}

/** Sends the request, and keeps only the start of the response. The status is 0 if the connection failed. */
export function send(
  url: string,
  sent: Omit<HeavyRequest, 'status'>,
): Promise<{ status: number; start: string }> {
  const { path, body, headers, method = body ? 'POST' : 'GET' } = sent;
  return new Promise((resolve) => {
    const fail = (error: Error): void => resolve({ status: 0, start: error.message });
    const length = body && { 'content-length': body.length };
    httpRequest(url + path, { method, headers: { ...headers, ...length } }, (response) => {
      let start = '';
      response.on('data', (chunk: Buffer) => (start ||= chunk.toString('utf8', 0, 2000)));
      response.on('error', fail).on('end', () => resolve({ status: response.statusCode ?? 0, start }));
    })
      .on('error', fail)
      .end(body);
  });
}
