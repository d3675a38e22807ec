import { posix } from 'node:path';

/** The default export of a Worker. */
export interface Worker {
  fetch(request: Request, ...rest: unknown[]): Response | Promise<Response>;
}

/** Answers `/cloud/routes/NAME`, and the paths below it, with the Worker that hooks/NAME.js exports. */
export function serveWorker(routes: Pagehook.Routing, file: string, worker: Worker, rest: unknown[]): void {
  const base = `/${posix.parse(file).name}`;

  const handler: Pagehook.Handler = async ({ method, host, path, url, headers, rawBody }, res) => {
    // A Worker expects to own its paths, so it is shown only what follows the base.
    const search = /\?.*/.exec(url)?.[0] ?? '';
    const request = new Request(`https://${host}${path.slice(base.length) || '/'}${search}`, {
      method,
      headers: headers as Record<string, string>,
      ...(method !== 'GET' && method !== 'HEAD' && { body: rawBody }),
    });
    const response = await worker.fetch(request, ...rest);
    const cookies = response.headers.getSetCookie();
    // A response that came from `fetch` has been decoded, and its length has changed with that.
    const kept = [...response.headers].filter(
      ([name]) => !/^(content-(encoding|length)|transfer-encoding)$/.test(name),
    );
    res.send(Buffer.from(await response.arrayBuffer()), {
      status: response.status,
      headers: { ...Object.fromEntries(kept), ...(cookies.length > 0 && { 'set-cookie': cookies }) },
    });
  };
  routes.all(base, handler);
  routes.all(`${base}/*`, handler);
}
