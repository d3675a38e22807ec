import type { ServerResponse } from 'node:http';

/** Keeps a response out of search engines. The header is set last, so that no page or hook can replace it. */
export function forbidIndexing(response: ServerResponse): void {
  const writeHead = response.writeHead.bind(response) as (...head: unknown[]) => ServerResponse;
  response.writeHead = (...head: unknown[]) => {
    response.setHeader('X-Robots-Tag', 'noindex, nofollow');
    return writeHead(...head);
  };
}
