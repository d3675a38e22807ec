import * as z from 'zod';
import { daysBefore } from '../../../data/collections/submissions/retention.ts';
import { allOf, equals } from '../../../data/query/tree.ts';
import { isForm } from '../../forms/form.ts';
import { createMailPlanner } from '../../forms/mails.ts';
import { pagingSchema } from '../paging.ts';
import { abridged, byId, inCollection, pageOf } from '../records.ts';
import { siteRoute } from '../route.ts';

export const formRoutes = {
  'GET /spam': siteRoute({
    needs: 'editor',
    input: pagingSchema.extend(inCollection.shape),
    async handle({ site, actor, config }, { collection, skip, max }) {
      const listed = site.collections.spam.list(actor, collection, { skip, max: max + 1 });
      const page = await pageOf(listed, max, ({ record }) => abridged(record));
      return { ...page, keepDays: config.limits.keepSpamDays };
    },
  }),

  'GET /spam/count': siteRoute({
    needs: 'editor',
    input: inCollection,
    handle: ({ site, actor }, { collection }) => site.collections.spam.count(actor, collection),
  }),

  'GET /spam/submission': siteRoute({
    needs: 'editor',
    input: byId,
    handle: async ({ site, actor }, { collection, id }) =>
      (await site.collections.spam.find(actor, collection, id)) ?? null,
  }),

  /** Marks a submission as spam, and takes its mails out of the outbox. */
  'POST /spam': siteRoute({
    needs: 'editor',
    input: byId,
    async handle({ site, actor }, { collection, id }) {
      await site.collections.spam.mark(actor, collection, id);
      await site.jobs.eraseRuns(allOf(equals('about.collection', collection), equals('about.id', id)));
    },
  }),

  'POST /spam/release': siteRoute({
    needs: 'editor',
    input: byId,
    async handle({ site, config, actor }, { collection, id }) {
      const form = await site.collections.authorize(actor, collection, 'POST');
      const planMails = isForm(form) ? createMailPlanner({ site, config }, form) : undefined;
      await site.collections.spam.release(actor, collection, id, async ({ record, files, locale }) =>
        planMails ? planMails({ record, files, locale: locale ?? config.locales[0] }) : [],
      );
    },
  }),

  /** Without an id, it empties the folder. */
  'DELETE /spam': siteRoute({
    needs: 'editor',
    input: inCollection.extend({ id: z.string().optional() }),
    handle: ({ site, actor }, { collection, id }) => site.collections.spam.erase(actor, collection, id),
  }),

  /** How many submissions a retention period of this length would erase now. */
  'GET /form/expired': siteRoute({
    needs: 'developer',
    input: inCollection.extend({ days: z.int().min(1) }),
    handle: ({ site, actor }, { collection, days }) =>
      site.collections.retention.count(actor, collection, daysBefore(Date.now(), days)),
  }),
};
