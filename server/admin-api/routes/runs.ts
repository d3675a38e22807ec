import * as z from 'zod';
import { auditingRun } from '../../../jobs/runs/audit-run.ts';
import { withMetadata } from '../../background/run-parameters.ts';
import { ACTIONS } from '../../../jobs/runs/control.ts';
import { RUN_KINDS, RUN_STATUSES } from '../../../jobs/runs/run-record.ts';
import { pagingSchema } from '../paging.ts';
import { siteRoute } from '../route.ts';

/** The other kinds take their input from an event or a message. */
const STARTABLE = ['workflow', 'job', 'cron'] as const;
const PAST_RUNS = 20;
const byId = z.object({ id: z.string() });

export const runRoutes = {
  'GET /runs': siteRoute({
    needs: 'developer',
    input: pagingSchema.extend({
      status: z.enum(RUN_STATUSES).optional(),
      kind: z.enum(RUN_KINDS).optional(),
      name: z.string().optional(),
      /** As JSON. */
      metadata: z.string().optional(),
    }),
    handle: ({ site }, filter) => site.jobs.runs.list(withMetadata(filter)),
  }),

  'GET /runs/startable': siteRoute({
    needs: 'developer',
    async handle({ site }) {
      const jobHandlers = await site.jobs.jobHandlers();
      return STARTABLE.flatMap((kind) =>
        jobHandlers.filter((handler) => handler.kind === kind).map(({ name }) => ({ kind, name })),
      );
    },
  }),

  'GET /run': siteRoute({
    needs: 'developer',
    input: byId,
    handle: ({ site }, { id }) => site.jobs.runs.get(id),
  }),

  'POST /run': siteRoute({
    needs: 'developer',
    input: z.object({
      kind: z.enum(STARTABLE),
      name: z.string(),
      input: z.unknown().default(null),
      id: z.string().optional(),
      metadata: z.record(z.string(), z.string()).optional(),
    }),
    handle: ({ site, actor }, run) => site.jobs.runs.start(run, auditingRun(site, actor, 'start')),
  }),

  'DELETE /run': siteRoute({
    needs: 'developer',
    input: byId,
    handle: async ({ site, actor }, { id }) => ({
      deleted: await site.jobs.runs.delete(id, auditingRun(site, actor, 'delete')),
    }),
  }),

  'POST /run/control': siteRoute({
    needs: 'developer',
    input: byId.extend({ action: z.enum(ACTIONS), compensate: z.boolean().optional() }),
    handle: ({ site, actor }, { id, action, compensate }) =>
      site.jobs.runs.control(id, action, auditingRun(site, actor, action), { compensate }),
  }),

  'POST /run/event': siteRoute({
    needs: 'developer',
    input: byId.extend({ type: z.string(), payload: z.unknown().default(null) }),
    handle: ({ site, actor }, { id, ...event }) =>
      site.jobs.runs.sendEvent(id, event, auditingRun(site, actor, 'event')),
  }),

  'GET /schedules': siteRoute({
    needs: 'developer',
    async handle({ site: { jobs } }) {
      const schedules = (await jobs.schedules.list()).sort((a, b) => a.name.localeCompare(b.name));
      return Promise.all(
        schedules.map(async ({ _id: id, kind, name, expression, timezone, input, nextAt, incident }) => ({
          ...{ id, kind, name, expression, timezone, nextAt, incident },
          input: JSON.parse(input) as unknown,
          // This is computed here, since a browser's clock may be wrong.
          msLeft: nextAt === null ? null : nextAt - Date.now(),
          past: (await jobs.runs.list({ kind, name, max: PAST_RUNS })).data,
        })),
      );
    },
  }),
};
