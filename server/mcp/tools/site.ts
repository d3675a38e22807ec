import * as z from 'zod';
import { SCOPES } from '../../../data/auth/scopes.ts';
import { collectionRoutes } from '../../admin-api/routes/collections.ts';
import { logRoutes, logSearchSchema } from '../../admin-api/routes/logs.ts';
import { fitting, listPage, skipInput } from '../paging.ts';
import { defineTool } from '../tool.ts';

const describeSite = defineTool({
  name: 'describe_site',
  title: 'Describe the site',
  description:
    "Start here. Gives the site's name, languages and time zone, this key's scopes, and the collections with their " +
    'fields. A collection with hasDrafts is written by save_draft and publish_record, and any other by save_record.',
  scopes: SCOPES,
  effect: 'reads',
  input: { collection: z.string().optional().describe('Describe only this collection'), skip: skipInput },
  async handle(call, { collection, skip }) {
    const { site, actor, scopes, config } = call;
    if (collection !== undefined) await site.collections.authorize(actor, collection, 'GET');
    const all = await collectionRoutes['GET /collections'].handle(call, undefined);
    const asked = all.filter(({ name }) => name === (collection ?? name));
    const { items: collections, nextSkip } = listPage(asked.slice(skip), skip);
    const { name, domains, locales, timezone } = config;
    const isStagingCopy = config.staging !== undefined;
    return { name, domains, locales, timezone, isStagingCopy, scopes, collections, nextSkip };
  },
});

const checkSiteTool = defineTool({
  name: 'check_site',
  title: 'Check the site',
  description:
    'Compiles and renders the site, and reports mistakes and advice with their file and line: unknown collections, ' +
    'fields and includes, broken links, and pages that cannot be cached. Run it after you save pages or hooks.',
  scopes: ['code'],
  effect: 'reads',
  input: { skip: skipInput },
  async handle({ site }, { skip }) {
    const { checkSite } = await import('../../check/check-site.ts');
    const { findings: all, ...summary } = await checkSite(site);
    const { items: findings, nextSkip } = listPage(all.slice(skip), skip);
    return { ...summary, findings, nextSkip };
  },
});

const { text, only, before, after, max } = logSearchSchema.shape;

const readLog = defineTool({
  name: 'read_log',
  title: 'Read the log',
  description:
    "The site's requests, its hooks' output and its errors, the newest first. `time` is in milliseconds since 1970.",
  // Hooks may print anything, secrets included.
  scopes: ['code'],
  effect: 'reads',
  input: {
    text: text.describe('Part of a line, a status, or the id of a request or a run'),
    only,
    before: before.describe('For older lines, the nextBefore of the last result'),
    after: after.describe('Only lines newer than the one with this _id'),
    max,
  },
  async handle(call, search) {
    const found = await logRoutes['GET /log'].handle(call, { ...search, max: search.max + 1 });
    const lines = fitting(found.toReversed().slice(0, search.max));
    return { lines, nextBefore: lines.length < found.length ? lines.at(-1)?._id : undefined };
  },
});

export const siteTools = [describeSite, checkSiteTool, readLog];
