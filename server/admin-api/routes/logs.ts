import * as z from 'zod';
import { ID_PATTERN } from '../../../data/ids.ts';
import { followLog } from '../follow-log.ts';
import { siteRoute } from '../route.ts';

const lineId = z.string().regex(ID_PATTERN).optional();
const searchSchema = z.object({
  text: z.string().max(200).optional(),
  only: z.enum(['requests', 'output', 'errors']).optional(),
  before: lineId,
  after: lineId,
  max: z.int().min(1).max(1000).default(100),
});

export const logRoutes = {
  'GET /log': siteRoute({
    needs: 'developer',
    input: searchSchema,
    async handle({ site }, search) {
      await site.siteLog.flush();
      return site.siteLog.lines.find(search);
    },
  }),

  'GET /log/live': siteRoute({ needs: 'developer', input: searchSchema, handle: followLog }),

  'GET /traffic': siteRoute({
    needs: 'developer',
    input: z.object({ range: z.enum(['hour', 'day', 'week']) }),
    async handle({ site }, { range }) {
      await site.siteLog.flush();
      return site.siteLog.traffic.report(range);
    },
  }),
};
