import { get } from 'node:http';
import { publicPage } from '../../support/server.ts';

/** The status and the Location, as in `301 /new`. The path is sent as it is written, which supertest does not do. */
export function answerAt(site: { url: string }, path: string): Promise<string> {
  return new Promise((resolve, reject) => {
    get(site.url, { path }, (response) => {
      response.resume();
      resolve(`${response.statusCode} ${response.headers.location ?? ''}`.trim());
    }).on('error', reject);
  });
}

/** The page at `/COLLECTION/:slug`. */
export const recordPage = (collection: string) =>
  publicPage(
    `{{#context}}{"found": {"collection": "${collection}", "query": {"slug": "{{pathparams.slug}}" }, "as": "one", "required": true} }{{/context}}found`,
    `name: /${collection}/:slug`,
  );
