import type { IncomingMessage, ServerResponse } from 'node:http';
import { AppError } from '../../data/errors.ts';
import type { Identify } from '../auth/api-keys.ts';
import type { MetricSources } from './exposition.ts';

export type MetricsEndpoint = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

/** `GET /metrics`, which needs the operator's API key. The library is loaded by the first scrape. */
export function createMetricsEndpoint(sources: MetricSources, identify: Identify): MetricsEndpoint {
  let exposition: Promise<() => Promise<string>> | undefined;

  return async (request, response) => {
    const actor = await identify(request);
    if (actor.kind !== 'key')
      throw new AppError(401, "Send the operator's key, as x-apikey or a bearer token.");
    if (!actor.isOperator)
      throw new AppError(403, "The metrics are of every site, so they need the operator's key.");
    if (request.method !== 'GET' && request.method !== 'HEAD')
      throw new AppError(405, 'The metrics can only be read.', { headers: { Allow: 'GET, HEAD' } });

    exposition ??= import('./exposition.ts').then(({ createExposition }) => createExposition(sources));
    const text = await (await exposition)();
    response.writeHead(200, { 'Content-Type': 'text/plain; version=0.0.4; charset=utf-8' });
    response.end(text);
  };
}
