import * as z from 'zod';
import { siteRoute } from '../route.ts';

const limit = z.array(z.string()).optional();

export const keyRoutes = {
  'GET /keys': siteRoute({ needs: 'administrator', handle: ({ site }) => site.keys.list() }),

  'POST /key': siteRoute({
    needs: 'administrator',
    // The schema is strict, since a misspelt restriction would create a key with full access.
    input: z.strictObject({ name: z.string(), scopes: limit, origins: limit, verbs: limit, paths: limit }),
    handle: ({ site, actor }, request) => site.keys.create(request, actor),
  }),

  'DELETE /key': siteRoute({
    needs: 'administrator',
    input: z.object({ id: z.string() }),
    handle: ({ site, actor }, { id }) => site.keys.revoke(id, actor),
  }),
};
