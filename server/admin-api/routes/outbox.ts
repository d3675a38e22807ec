import * as z from 'zod';
import { AppError } from '../../../data/errors.ts';
import type { Message } from '../../../jobs/mail.ts';
import { RUN_STATUSES } from '../../../jobs/runs/run-record.ts';
import type { RunSummary } from '../../../jobs/runs/view.ts';
import type { Recipients, Refusal } from '../../background/mail-recipients.ts';
import type { Site } from '../../sites/site.ts';
import { pagingSchema } from '../paging.ts';
import { siteRoute } from '../route.ts';

type OpenMail = Omit<Message, 'attachments'> & { run: RunSummary; attachments: string[]; refused: Refusal[] };

export const outboxRoutes = {
  'GET /outbox': siteRoute({
    needs: 'developer',
    input: pagingSchema.extend({ status: z.enum(RUN_STATUSES).optional() }),
    async handle({ site }, filter) {
      const { data, totals } = await site.jobs.runs.list({ ...filter, kind: 'mail' });
      const mails: Pick<OpenMail, 'run' | 'to' | 'subject' | 'refused'>[] = [];
      // Mails are loaded one at a time, since each may hold megabytes of attachments.
      for (const { id } of data) {
        const { run, to, subject, refused } = await openMail(site, id);
        mails.push({ run, to, subject, refused });
      }
      const canSend = (await site.jobs.jobHandlers()).some(({ kind }) => kind === 'mail');
      return { mails, total: totals.total, canSend };
    },
  }),

  'GET /mail': siteRoute({
    needs: 'developer',
    input: z.object({ id: z.string() }),
    handle: ({ site }, { id }) => openMail(site, id),
  }),
};

async function openMail(site: Site, id: string): Promise<OpenMail> {
  const { input, output, steps, ...run } = await site.jobs.runs.get(id);
  if (run.kind !== 'mail') throw new AppError(404, `There is no mail with the id "${id}".`);
  const { attachments = [], ...message } = input as Message;
  const { refused = [] } = (run.progress ?? {}) as Recipients;
  return { ...message, run, refused, attachments: attachments.map(({ filename }) => filename) };
}
