import type { Collection, Field, Fields } from '../../data/collections/definition.ts';
import type { DisplayContext } from '../../data/collections/fields/field-type.ts';
import { fieldTypeOf, isLookup, isSecret } from '../../data/collections/fields/registry.ts';
import { displayText, idsIn } from '../../data/collections/fields/values.ts';
import { fieldsOfItem, valuesOf } from '../../data/collections/fields/walk.ts';
import { titleOf } from '../../data/collections/labels.ts';
import { valueAt, type StoredRecord } from '../../data/collections/record.ts';
import type { Collections } from '../../data/collections/service.ts';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import type { MediaRecord } from '../../data/media/media.ts';
import { formOptionsOf } from '../../data/pure/form-options.ts';
import { among } from '../../data/query/tree.ts';
import { labelOf } from '../../data/text/label.ts';
import type { RequestContext } from '../http/request-context.ts';
import { acceptsField, fieldOf, senderAddressOf, type Form } from './form.ts';

interface Notification {
  to: string[];
  replyTo: string | undefined;
  subject: string;
  text: string;
}

/** What a mail needs beside the record, to show its values. */
interface Wording extends DisplayContext {
  /** The titles of looked-up records, by `collection/id`. */
  titles: ReadonlyMap<string, string>;
  nameOf: (name: string, declared?: object) => string;
}

const MAX_ANSWER_IN_SUBJECT = 80;

const subjectEndingFor = (formName: string): string => `: a new post to ${formName}`;

/** How the subject of a form's notification ends if it has no `notifySubject`, with labels and without. */
export function defaultSubjectEndingsOf(form: Collection): string[] {
  return [form.name, labelOf(form.name, form)].map(subjectEndingFor);
}

/** Builds the mail for `form.notify`, as plain text. */
export async function buildNotification(
  { site, config: { name: siteName, timezone, locale } }: Pick<RequestContext, 'site' | 'config'>,
  form: Form,
  record: StoredRecord,
  files: MediaRecord[],
): Promise<Notification | undefined> {
  const to = [form.form.notify ?? []].flat();
  if (to.length === 0) return undefined;

  function describeFile(id: string): string | undefined {
    const file = files.find(({ _id }) => _id === id);
    return file && `${file.origname} (${file.size} bytes)`;
  }

  // A program may parse the mails of a form that has no labels, so those keep the fields' names.
  const hasLabels = [form, ...Object.values(form.fields ?? {})].some(
    ({ label }) => typeof label === 'string',
  );
  const nameOf = hasLabels ? labelOf : (name: string): string => name;
  const titles = await readTitles(site.collections, form, record);
  const answers = Object.fromEntries(Object.entries(record).filter(([name]) => acceptsField(form, name)));
  const wording = { describeFile, timezone, locale, titles, nameOf };
  const lines = linesOf(form.fields, answers, wording);

  const formName = nameOf(form.name, form);
  const where = hasLabels
    ? `It is in the admin, under ${formName}.`
    : `It is the record ${record._id}, in the admin under Forms.`;
  return {
    to,
    replyTo: senderAddressOf(form, record),
    subject: fillSubject(form, answers, wording) || siteName + subjectEndingFor(formName),
    text: `${lines.join('\n')}\n\n${where}\n`,
  };
}

/** Puts the answers into `notifySubject`, each as one short line. A name that is no field of the form stays as written. */
function fillSubject(form: Form, answers: JsonObject, wording: Wording): string | undefined {
  return formOptionsOf(form.form)
    .notifySubject?.replace(/\{([^{}]+)\}/g, (written, name: string) => {
      const [field, value] = [fieldOf(form, name), valueAt(answers, name)];
      if (!acceptsField(form, name) || isSecret(field)) return written;
      const text = value === undefined ? '' : textOf(field, value, wording);
      const start = text
        .trim()
        .slice(0, MAX_ANSWER_IN_SUBJECT)
        .replace(/\p{Surrogate}/gu, '');
      // A mail program would decode `=?…?=`, which can stand for any text, line breaks too.
      return start.replace(/[\s\p{Cc}]+/gu, ' ').replace(/=(?=\?|$)/g, '= ');
    })
    .trim();
}

/** One `Label: value` for each field. Further lines are indented, so that a visitor's text cannot pass for a field. */
function linesOf(fields: Fields | undefined, values: JsonObject, wording: Wording): string[] {
  return Object.entries(values).flatMap(([name, value]) => {
    const field = fields && Object.hasOwn(fields, name) ? fields[name] : undefined;
    if (isSecret(field) || field?.hidden || name === '_type') return [];
    const line = `${wording.nameOf(name, field)}: ${textOf(field, value, wording)}`;
    return line.replace(/\r\n?|\n/g, '\n  ');
  });
}

function textOf(field: Field | undefined, value: Json, wording: Wording): string {
  if (isLookup(field)) {
    return idsIn(value)
      .map((id) => wording.titles.get(`${field?.collection ?? ''}/${id}`) || 'Untitled')
      .join(', ');
  }
  if (!field || !fieldTypeOf(field).nests) return displayText(field, value, wording);
  const items = [value].flat().filter(isJsonObject);
  return items.map((item) => `\n${linesOf(fieldsOfItem(field, item), item, wording).join('\n')}`).join('\n');
}

async function readTitles(
  collections: Collections,
  form: Form,
  record: StoredRecord,
): Promise<Map<string, string>> {
  const titles = new Map<string, string>();
  const catalog = await collections.catalog.current();
  const lookups = valuesOf(form.fields, record, isLookup);
  for (const name of new Set(lookups.map(({ field }) => field.collection))) {
    const target = catalog.get(name ?? '');
    if (!target) continue;
    const ids = lookups.flatMap(({ field, value }) => (field.collection === name ? idsIn(value) : []));
    // A title is no more than a page could show, so hidden fields stay out of the mail.
    const found = await collections.find(
      { kind: 'page' },
      target.name,
      { filter: among('_id', ids) },
      { lookups: 'ids' },
    );
    for (const each of found) titles.set(`${target.name}/${each._id}`, titleOf(target, each));
  }
  return titles;
}
