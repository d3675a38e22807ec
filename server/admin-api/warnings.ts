import type { ServerResponse } from 'node:http';

/** Proxies limit the size of a response's headers. */
const MAX_HEADER_LENGTH = 2000;

/**
 * Collects an actor's warnings in the header `Pagehook-Warnings`, as a percent-encoded JSON array of sentences. The
 * admin shows them whichever route was called, so no route has to pass them on.
 */
export function warningsInHeader(response: ServerResponse): (sentence: string) => void {
  const warnings = new Set<string>();
  return (sentence) => {
    const header = encodeURIComponent(JSON.stringify([...warnings.add(sentence)]));
    const fits = warnings.size === 1 || header.length <= MAX_HEADER_LENGTH;
    if (fits && !response.headersSent) response.setHeader('Pagehook-Warnings', header);
    else warnings.delete(sentence);
  };
}
