import * as z from 'zod';
import { AppError } from '../../../data/errors.ts';
import type { RecordPreview } from '../../../data/collections/versions/previews.ts';
import { openPage } from '../../admin-api/pages/open-page.ts';
import { previewPage, previewSchema } from '../../admin-api/pages/try-page.ts';
import { findAddress } from '../../preview/find-address.ts';
import { renderAt } from '../../preview/render.ts';
import { pageChangesSchema, withChanges } from '../pages.ts';
import { offsetInput, textPart } from '../paging.ts';
import { readRecord, recordInput } from '../records.ts';
import { defineTool, type ToolCall } from '../tool.ts';

const MAX_QUERIES = 50;

const addressInput = previewSchema.shape.address.describe(
  'A path and query on the site, such as /news?page=2',
);

const previewPageTool = defineTool({
  name: 'preview_page',
  title: 'Preview a page',
  description:
    'Renders a public page as an anonymous visitor gets it. With `record`, it renders as if that draft were ' +
    'published, and by default at an address that shows it.',
  scopes: ['read'],
  effect: 'reads',
  input: {
    address: addressInput.optional(),
    record: z.strictObject(recordInput).optional(),
    offset: offsetInput,
  },
  async handle(call, { address: asked, record, offset }) {
    const { site } = call;
    const preview = record && (await previewOf(call, record.collection, record.id));
    const address = asked ?? (preview ? await findAddress(site, preview) : '/');
    const response = await renderAt(site, address, preview ?? { reads: site.collections });
    if (!response) throw new AppError(404, `No public page is at ${address}.`);
    const { status, type, headers, body } = response;
    return { address, status, type, redirect: headers.get('location')?.[0], ...textPart(body, offset) };
  },
});

const previewTemplate = defineTool({
  name: 'preview_template',
  title: 'Preview a template',
  description:
    "Renders an address with a page's unsaved source, or else its draft, in place, and stores nothing. It gives the " +
    'output or the problem with its line, the queries that ran, and whether the page can be cached.',
  // A template runs the site's helpers and codehooks, and can read every collection.
  scopes: ['code'],
  effect: 'reads',
  input: { ...pageChangesSchema.shape, address: addressInput, offset: offsetInput },
  async handle(call, { address, offset, ...changes }) {
    const page = await openPage(call, changes.name);
    const unsaved = { at: page?.at ?? null, fields: withChanges(page, changes) };
    const { body, queries, ...outcome } = await previewPage(call, { ...unsaved, address });
    const reports = queries.map(({ key, collection, count, error, ms }) => ({
      key,
      collection,
      count,
      error,
      ms,
    }));
    return { ...outcome, queries: reports.slice(0, MAX_QUERIES), ...textPart(body, offset) };
  },
});

async function previewOf(call: ToolCall, collection: string, id: string): Promise<RecordPreview> {
  const { draft, published } = await readRecord(call, collection, id);
  return call.site.collections.previews.ofUnsaved(
    call.actor,
    collection,
    id,
    (draft ?? published)?.fields ?? {},
  );
}

export const previewTools = [previewPageTool, previewTemplate];
