import { PassThrough, Readable, Stream } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { moveCredentials } from '../credentials.ts';
import type { Runtime } from '../runtime.ts';

type Options = Omit<RequestInit, 'body'> & { body?: RequestInit['body'] | Stream; timeout?: number };
type NodeFetch = (resource: string | URL | Request, options?: Options | null) => Promise<Response>;

/** The `node-fetch` package: the sandboxed `fetch`, with that package's additions. */
export function createNodeFetch({ tasks }: Runtime): NodeFetch {
  const nodeFetch: NodeFetch = async (resource, given) => {
    const { body, timeout, ...options } = given ?? {};
    const isRequest = resource instanceof Request;
    const headers = new Headers(options.headers ?? (isRequest ? resource.headers : undefined));
    const target = isRequest ? resource : new URL(resource);
    if (target instanceof URL) moveCredentials(target, headers);
    if (timeout) options.signal ??= AbortSignal.timeout(timeout);
    const sent = body instanceof Stream ? await tasks.track(bytesIn(body, headers)) : body;
    return withNodeBody(await fetch(target, { ...options, headers, body: sent }));
  };
  return Object.assign(nodeFetch, { default: nodeFetch, Headers, Request, Response, FormData, Blob });
}

/**
 * Buffers a streamed body, since many services require a Content-Length. A `form-data` form is a stream that has its
 * own content type.
 */
async function bytesIn(stream: Stream & { getBoundary?: () => string }, headers: Headers): Promise<Buffer> {
  if (stream.getBoundary && !headers.has('content-type'))
    headers.set('content-type', `multipart/form-data; boundary=${stream.getBoundary()}`);
  const copy = new PassThrough();
  return buffer(stream.on('error', (error: Error) => copy.destroy(error)).pipe(copy));
}

function withNodeBody(response: Response): Response {
  const { body } = response;
  let stream: Readable | null | undefined;
  return Object.defineProperties(response, {
    buffer: { value: async () => Buffer.from(await response.arrayBuffer()) },
    // Created on first use, since it consumes the body that `json` and `text` would read.
    body: { get: () => (stream ??= body && Readable.from(body, { objectMode: false })) },
  });
}
