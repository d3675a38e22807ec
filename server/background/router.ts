import { Router, type Request, type RequestHandler } from 'express';
import type { WritesFor } from '../../jobs/runs/run-record.ts';
import { auditingRun } from '../../jobs/runs/audit-run.ts';
import { requireKey } from '../../data/collections/access.ts';
import type { Actor } from '../../data/collections/actor.ts';
import { AppError } from '../../data/errors.ts';
import type { Json } from '../../data/json.ts';
import { parametersOf, type Parameters } from '../http/parameters.ts';
import { sendJson } from '../http/send-json.ts';
import { contextOf } from '../http/request-context.ts';
import type { ServerParts } from '../parts.ts';
import { readOptionalBody } from '../rest/read-json.ts';
import type { Site } from '../sites/site.ts';
import { readCloudEvents } from './cloud-events.ts';
import { followRuns } from './follow-runs.ts';
import { controlOptionsOf, startOptionsOf, withMetadata } from './run-parameters.ts';

interface Call {
  site: Site;
  actor: Actor;
  request: Request;
  params: Partial<Record<string, string>>;
  query: Parameters;
  body: () => Promise<Json | undefined>;
}

/** The HTTP endpoints for workflows, runs, events and mail. All of them need an API key. */
export function createBackgroundRoutes({ identify, sites, stopping }: ServerParts): Router {
  async function callOf(request: Request): Promise<Call> {
    const context = contextOf(request);
    const actor = await identify(request);
    requireKey(actor, `${request.method} ${context.path}`);
    const { apikey, site: name, ...query } = parametersOf(new URLSearchParams(context.search));
    if (name !== undefined && !actor.isOperator)
      throw new AppError(403, "Only the operator's key may name a site.");
    const site = name === undefined ? context.site : sites.siteOf(await sites.named(String(name)));
    context.logs = site;
    const body = async (): Promise<Json | undefined> =>
      (await readOptionalBody({ request, config: context.config, actor })).value;
    return { site, actor, request, params: request.params as Call['params'], query, body };
  }

  const jsonRoute =
    (status: number, work: (call: Call) => Promise<unknown>): RequestHandler =>
    async (request, response) =>
      sendJson(response, status, await work(await callOf(request)));

  return Router({ caseSensitive: true })
    .post('/cloud/workflows/:name', jsonRoute(202, startWorkflow))
    .get(
      '/cloud/runs',
      jsonRoute(200, ({ site, query }) => site.jobs.runs.list(withMetadata(query))),
    )
    .get('/cloud/runs/live', async (request, response) => {
      const { site, query } = await callOf(request);
      await followRuns(site.jobs.runs, withMetadata(query), response, stopping);
    })
    .get(
      '/cloud/runs/:id',
      jsonRoute(200, ({ site, params: { id = '' } }) => site.jobs.runs.get(id)),
    )
    .delete(
      '/cloud/runs/:id',
      jsonRoute(200, async ({ site, actor, params: { id = '' } }) => ({
        id,
        deleted: await site.jobs.runs.delete(id, auditingRun(site, actor, 'delete')),
      })),
    )
    .post(
      '/cloud/runs/:id/events',
      jsonRoute(202, async ({ site, actor, params: { id = '' }, body }) =>
        site.jobs.runs.sendEvent(id, await body(), auditingCommand(site, actor, 'event')),
      ),
    )
    .post('/cloud/runs/:id/:action', jsonRoute(200, controlRun))
    .post('/cloud/events', jsonRoute(202, emitEvents))
    .post('/mail', jsonRoute(201, sendMail));
}

/** A program that starts runs and sends events is ordinary traffic, so only the command line's are audited. */
function auditingCommand(site: Site, actor: Actor, verb: 'start' | 'event'): WritesFor | undefined {
  return actor.principal?.via === 'cli' ? auditingRun(site, actor, verb) : undefined;
}

async function startWorkflow({
  site,
  actor,
  request,
  params: { name = '' },
  query,
  body,
}: Call): Promise<unknown> {
  const options = startOptionsOf(query, request.get('idempotency-key'));
  const { id, status } = await site.jobs.runs.start(
    {
      kind: 'workflow',
      name,
      input: await body(),
      ...options,
    },
    auditingCommand(site, actor, 'start'),
  );
  return { id, status };
}

async function controlRun({
  site,
  actor,
  params: { id = '', action = '' },
  query,
  body,
}: Call): Promise<unknown> {
  const options = controlOptionsOf(
    query,
    action === 'cancel' ? await body().catch(ignoreUnsupported) : undefined,
  );
  return site.jobs.runs.control(id, action, auditingRun(site, actor, action), options);
}

/** A cancel needs no body, so one that is neither JSON nor a form holds no options, and is no error. */
function ignoreUnsupported(error: unknown): undefined {
  if (!(error instanceof AppError) || error.status !== 415) throw error;
}

async function emitEvents({ site, actor, request }: Call): Promise<unknown> {
  const given = await readCloudEvents(request, actor);
  // A batch that has one bad event emits none.
  for (const event of [given].flat()) await site.jobs.events.check(event);
  const outcomes = [];
  for (const event of [given].flat()) {
    const { id, isDuplicate } = await site.jobs.events.emit(event);
    outcomes.push({ id, duplicate: isDuplicate });
  }
  return Array.isArray(given) ? outcomes : outcomes[0];
}

async function sendMail({ site, body }: Call): Promise<unknown> {
  const ids = await site.mail.sendAll([await body()].flat());
  return { result: ids.map((id) => ({ email_outbound_id: id })) };
}
