// What the tools that save and preview a page share.
import * as z from 'zod';
import { AppError } from '../../data/errors.ts';
import { pageFieldsSchema, type PageFields } from '../admin-api/pages/fields.ts';
import type { OpenPage } from '../admin-api/pages/open-page.ts';

const { shape } = pageFieldsSchema;

export const pageChangesSchema = z.strictObject({
  name: shape.name.describe('The name, which is also its address: about, or /news/:slug for a route'),
  source: shape.source.optional().describe('The whole Handlebars template, without front matter'),
  type: shape.type.optional().describe('The MIME type. A new page has text/html'),
  public: shape.public
    .optional()
    .describe('Whether visitors can request it. A new page is private, as a layout should be'),
});

/** What is left out stays as it is in the page's draft, or else in the published page. */
export function withChanges(page: OpenPage | null, changes: z.output<typeof pageChangesSchema>): PageFields {
  if (!page && changes.name.endsWith('.hbs'))
    throw new AppError(400, `"${changes.name}" is a file. Give the page's name, which read_source returns.`);
  const source = changes.source ?? page?.fields.source;
  if (source === undefined)
    throw new AppError(400, `There is no page "${changes.name}". A new one needs \`source\`.`);
  return {
    name: page?.fields.name ?? changes.name,
    source,
    type: changes.type ?? page?.fields.type ?? 'text/html',
    public: changes.public ?? page?.fields.public ?? false,
  };
}
