import * as z from 'zod';
import { AppError } from '../../../data/errors.ts';
import { jsonObject, parentSchema, type Editing } from '../../admin-api/records.ts';
import { draftRoutes } from '../../admin-api/routes/drafts.ts';
import { recordRoutes } from '../../admin-api/routes/records.ts';
import { staleError } from '../../admin-api/versions.ts';
import { createPreviewLink, PREVIEW_LINK_DAYS } from '../../preview/links.ts';
import { checkFieldNames } from '../field-names.ts';
import { readRecord, recordInput, summaryOf, versionInput } from '../records.ts';
import { defineTool, requireScope, type ToolCall } from '../tool.ts';

type Token = z.output<typeof versionInput>;

const saveInput = {
  collection: recordInput.collection,
  id: recordInput.id.optional().describe('The record to update. Leave it out to create one'),
  version: versionInput.optional().describe(`Required with id. ${versionInput.description ?? ''}`),
  fields: jsonObject.describe(
    'The fields to set; the others stay as they are. A list or a group is replaced whole, and each block names its ' +
      '_type. To change a part of one, send {"$set": {"sections.0.heading": "New"}}. $push and $unset work too. ' +
      'Write richtext fields as Markdown, at any depth; a value that is wholly inside HTML elements is taken as HTML. ' +
      'Lookups, images and files are ids, and dates are ISO text. ' +
      'A translation is a new record with a _locale, and the _group of the original',
  ),
  parent: parentSchema.optional().describe('For a new child record: its parent, and the child field there'),
};

const saveDraft = defineTool({
  name: 'save_draft',
  title: 'Write a draft',
  description:
    'Creates an unpublished record, or changes the draft of a record, in a collection with drafts. Visitors see ' +
    'nothing until it is published, and it is validated only then.',
  scopes: ['draft'],
  effect: 'overwrites',
  versionFrom: 'get_record',
  input: {
    ...saveInput,
    previewLink: z
      .boolean()
      .default(false)
      .describe(`Also return a link at which anyone can see the draft for ${PREVIEW_LINK_DAYS} days`),
  },
  async handle(call, { previewLink, ...save }) {
    const { collection, fields, parent } = save;
    if (previewLink) requireScope(call, ['read'], 'A preview link');
    const definition = await call.site.collections.authorize(call.actor, collection, 'GET');
    if (!definition.drafts) {
      throw new AppError(
        400,
        `The collection "${collection}" has no drafts, so a change is live at once. That takes save_record, and the scope publish.`,
      );
    }
    checkFieldNames(call.actor, definition, fields);
    const target = await findTarget(call, save);
    const saved = await (target
      ? draftRoutes['PATCH /draft'].handle(call, { collection, ...target, changes: fields })
      : draftRoutes['POST /draft'].handle(call, { collection, fields, parent }));
    if (!previewLink) return summaryOf(saved);
    const address = await createPreviewLink(call.site, call.actor, collection, saved.id);
    return { ...summaryOf(saved), previewLink: call.origin + address };
  },
});

const saveRecord = defineTool({
  name: 'save_record',
  title: 'Write a live record',
  description:
    'Creates or updates a record in a collection without drafts. It is validated, and is live at once.',
  scopes: ['publish'],
  effect: 'overwrites',
  versionFrom: 'get_record',
  input: saveInput,
  async handle(call, save) {
    const { collection, fields, parent } = save;
    const definition = await call.site.collections.authorize(call.actor, collection, 'GET');
    if (definition.drafts)
      throw new AppError(
        400,
        `The collection "${collection}" has drafts. Call save_draft, and then publish_record.`,
      );
    checkFieldNames(call.actor, definition, fields);
    const target = await findTarget(call, save);
    const { id, _version } = await (target
      ? recordRoutes['PATCH /record'].handle(call, {
          collection,
          id: target.id,
          version: target.token.ifVersion ?? 0,
          changes: fields,
        })
      : recordRoutes['POST /record'].handle(call, { collection, fields, parent }));
    // The version is this write's own, even if another has followed it already.
    return { id, version: `${_version}.${target?.token.ifDiscards ?? 0}`, status: 'published' };
  },
});

const publishRecord = defineTool({
  name: 'publish_record',
  title: 'Publish or unpublish a record',
  description:
    "Validates a record's draft and makes it live, now or at a set time. Unpublishing takes a record off the site, " +
    'and keeps it as a draft.',
  scopes: ['publish'],
  effect: 'overwrites',
  versionFrom: 'get_record',
  input: {
    ...recordInput,
    version: versionInput,
    action: z.enum(['publish', 'unpublish']).default('publish'),
    at: z
      .string()
      .optional()
      .describe("An ISO time to do it at, in the site's time zone unless it names another"),
    publishedVersion: z
      .int()
      .optional()
      .describe(
        'Only if get_record lists conflicts: its publishedVersion, to let the draft overwrite those fields',
      ),
  },
  async handle(asked, { collection, id, version: token, action, at, publishedVersion }) {
    const call = asPublisher(asked);
    const { conflicts, published } = await readAtVersion(call, collection, id, token);
    if (action === 'unpublish') {
      await call.site.collections.drafts.unpublish(call.actor, collection, id, {
        at,
        ifVersion: token.ifVersion,
      });
      return summaryOf(await readRecord(call, collection, id));
    }
    if (conflicts.length > 0 && publishedVersion !== published?._version) {
      throw new AppError(
        409,
        `The live record has changed since the draft began, in ${conflicts.join(', ')}. Read it by get_record with ` +
          '`published`, save what must stay in the draft, and publish with the publishedVersion that it returned.',
      );
    }
    const input = { collection, id, token, at, publishedVersion: published?._version };
    return summaryOf(await draftRoutes['POST /draft/publish'].handle(call, input));
  },
});

const deleteRecord = defineTool({
  name: 'delete_record',
  title: 'Delete a record',
  description:
    'Moves a record, with its draft and its children, to the trash, from which an editor can restore it.',
  scopes: ['delete'],
  effect: 'overwrites',
  versionFrom: 'get_record',
  input: { ...recordInput, version: versionInput },
  async handle({ site, actor }, { collection, id, version }) {
    await site.collections.drafts.removeRecord(actor, collection, id, version);
    return { id, status: 'trashed' };
  },
});

/** A draft is published whole, with what an editor has put in its hidden fields, which an assistant may not write. */
function asPublisher(call: ToolCall): ToolCall {
  return call.actor.kind === 'assistant' ? { ...call, actor: { ...call.actor, kind: 'editor' } } : call;
}

/** The record that a save updates. Undefined means that it creates one. */
async function findTarget(
  call: ToolCall,
  { collection, id, version, parent }: z.output<z.ZodObject<typeof saveInput>>,
): Promise<{ id: string; token: Token } | undefined> {
  if (id === undefined && version === undefined) return undefined;
  if (id === undefined || version === undefined)
    throw new AppError(400, 'An update needs both `id` and `version`. Call get_record for the version.');
  if (parent) throw new AppError(400, '`parent` is only for a new record.');
  await readAtVersion(call, collection, id, version);
  return { id, token: version };
}

/** Tells a record that does not exist from one that has changed, which the admin's routes report alike. */
async function readAtVersion(
  call: ToolCall,
  collection: string,
  id: string,
  { ifVersion }: Token,
): Promise<Editing> {
  const editing = await readRecord(call, collection, id);
  if (ifVersion !== (editing.draft ?? editing.published)?._version) throw staleError('The record');
  return editing;
}

export const writingTools = [saveDraft, saveRecord, publishRecord, deleteRecord];
