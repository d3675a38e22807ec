import * as z from 'zod';
import { ID_PATTERN } from '../../../data/ids.ts';
import { followLog } from '../follow-log.ts';
import { sharedRoute, siteRoute } from '../route.ts';

const lineId = z.string().regex(ID_PATTERN).optional();
export const logSearchSchema = z.object({
  text: z.string().max(200).optional(),
  only: z.enum(['requests', 'output', 'errors']).optional(),
  before: lineId,
  after: lineId,
  max: z.int().min(1).max(1000).default(100),
});
const byRange = z.object({ range: z.enum(['hour', 'day', 'week']) });
const RANGES_MS = { hour: 3_600_000, day: 86_400_000, week: 7 * 86_400_000 };

export const logRoutes = {
  'GET /log': sharedRoute({
    needs: 'developer',
    input: logSearchSchema,
    async handle({ site }, search) {
      await site.siteLog.flush();
      return site.siteLog.lines.find(search);
    },
  }),

  'GET /log/live': siteRoute({ needs: 'developer', input: logSearchSchema, handle: followLog }),

  'GET /traffic': siteRoute({
    needs: 'developer',
    input: byRange,
    async handle({ site }, { range }) {
      await site.siteLog.flush();
      return site.siteLog.traffic.report(range);
    },
  }),

  'GET /queue': siteRoute({
    needs: 'developer',
    input: byRange,
    async handle({ site: { jobs } }, { range }) {
      const { runs, oldest, failingSchedules } = await jobs.queueDepth();
      return {
        runs,
        failingSchedules,
        // The age is computed here, since a browser's clock may be wrong.
        oldest: oldest && { id: oldest.id, ageMs: Math.max(0, Date.now() - oldest.since) },
        ...(await jobs.recentRuns(Date.now() - RANGES_MS[range])),
      };
    },
  }),
};
