import * as z from 'zod';
import { byId, rethrowAsStale, toEditing, tokenSchema } from '../records.ts';
import { mailReturn, mailSubmission } from '../review-mails.ts';
import { siteRoute } from '../route.ts';

const withToken = byId.extend({ token: tokenSchema });

/** An editor accepts a draft with `POST /draft/publish`. */
export const reviewRoutes = {
  'POST /draft/submit': siteRoute({
    needs: 'author',
    input: withToken,
    async handle(call, { collection, id, token }) {
      const { reviews } = call.site.collections;
      const status = await reviews.submit(call.actor, collection, id, token).catch(rethrowAsStale);
      await mailSubmission(call, status);
      return toEditing(call, status);
    },
  }),

  'POST /draft/withdraw': siteRoute({
    needs: 'author',
    input: withToken,
    async handle(call, { collection, id, token }) {
      const { reviews } = call.site.collections;
      return toEditing(call, await reviews.withdraw(call.actor, collection, id, token).catch(rethrowAsStale));
    },
  }),

  'POST /draft/send-back': siteRoute({
    needs: 'editor',
    input: withToken.extend({ note: z.string().trim().min(1, 'Say what should change').max(2000) }),
    async handle(call, { collection, id, token, note }) {
      const { reviews } = call.site.collections;
      const status = await reviews.sendBack(call.actor, collection, id, note, token).catch(rethrowAsStale);
      await mailReturn(call, status);
      return toEditing(call, status);
    },
  }),
};
