import type { RequestHandler } from 'express';

const HEADERS = 'authorization, cache-control, content-type, if-match, x-apikey, x-http-method-override';

/**
 * CORS: lets pages on any origin call the API. This is safe because a member's cookie is accepted only from the site's
 * own origin.
 */
export const allowCrossOrigin: RequestHandler = (request, response, next) => {
  const { origin, 'access-control-request-headers': requested } = request.headers;
  response.setHeader('Vary', 'Origin');
  if (origin !== undefined) {
    response.setHeader('Access-Control-Allow-Origin', origin);
    response.setHeader('Access-Control-Allow-Credentials', 'true');
  }
  if (request.method !== 'OPTIONS') {
    next();
    return;
  }
  response.writeHead(204, {
    'Access-Control-Allow-Methods': 'GET, POST, PUT, PATCH, DELETE',
    'Access-Control-Allow-Headers': requested ?? HEADERS,
    'Access-Control-Max-Age': '7200',
  });
  response.end();
};
