import * as z from 'zod';
import { isOpenToEditor } from '../../../data/collections/access.ts';
import { AppError } from '../../../data/errors.ts';
import type { Marking } from '../../../pages/preview/mode.ts';
import type { PageResponse } from '../../../pages/response.ts';
import { findAddress } from '../../preview/find-address.ts';
import { createPreviewLink, PREVIEW_LINK_DAYS } from '../../preview/links.ts';
import { renderAt } from '../../preview/render.ts';
import { byId, jsonObject } from '../records.ts';
import { siteRoute, type AdminCall } from '../route.ts';

/** What a visitor would get at an address. */
type Outcome =
  | { kind: 'page'; html: string }
  | { kind: 'redirect'; to: string }
  | { kind: 'missing' | 'protected' | 'file' | 'failed' };

export type RecordPage = Outcome & { address: string };

export const previewRoutes = {
  /** Renders a page with a form's unsaved fields in place. Without `address`, it finds one that shows the record. */
  'POST /record/preview': siteRoute({
    needs: 'author',
    isRoutine: true,
    input: byId.extend({
      fields: jsonObject,
      address: z.string().startsWith('/', 'Begin with a slash').max(4000).optional(),
    }),
    async handle(call, { collection, id, fields, address: asked }): Promise<RecordPage> {
      const { site, actor } = call;
      const preview = await site.collections.previews.ofUnsaved(actor, collection, id, fields);
      const address = asked ?? (await findAddress(site, preview));
      const rendering = renderAt(site, address, preview, await markingFor(call));
      return { address, ...(await rendering.then(outcomeOf, (error: unknown) => failureOf(error, call))) };
    },
  }),

  /** `address` is a path and query on the site. */
  'POST /draft/preview-link': siteRoute({
    needs: 'author',
    input: byId,
    handle: async ({ site, actor }, { collection, id }) => ({
      address: await createPreviewLink(site, actor, collection, id),
      days: PREVIEW_LINK_DAYS,
    }),
  }),
};

async function markingFor({ site, actor }: AdminCall): Promise<Marking> {
  const collections = await site.collections.catalog.current();
  const open = [...collections.values()].filter((collection) => isOpenToEditor(actor, collection, 'GET'));
  return { kind: 'marking', collections, marked: open.map(({ name }) => name) };
}

function outcomeOf(response: PageResponse | undefined): Outcome {
  if (!response) return { kind: 'missing' };
  const [to] = response.headers.get('location') ?? [];
  if (to !== undefined) return { kind: 'redirect', to };
  return response.type.startsWith('text/html') ? { kind: 'page', html: response.body } : { kind: 'file' };
}

/** A template's error is for its developer, so it goes to the site's log and not to the editor. */
function failureOf(error: unknown, { site, requestId }: AdminCall): Outcome {
  if (!(error instanceof AppError)) throw error;
  if (error.status === 401) return { kind: 'protected' };
  site.log.warn({ request: requestId }, `A preview failed: ${error.detail ?? error.message}`);
  return { kind: 'failed' };
}
