import type { IncomingMessage } from 'node:http';
import { fieldsWhere, type Collection, type Field } from '../../data/collections/definition.ts';
import { declaredAt } from '../../data/collections/fields/paths.ts';
import { fieldTypeOf } from '../../data/collections/fields/registry.ts';
import { declaredFields } from '../../data/collections/fields/walk.ts';
import { valueAt, type StoredRecord } from '../../data/collections/record.ts';
import { renamedPath, renameStateOf } from '../../data/collections/rename/aliases.ts';
import { AppError } from '../../data/errors.ts';
import { notificationEmailSchema } from '../../data/text/email.ts';
import { contextOf } from '../http/request-context.ts';

/** A collection that takes visitors' posts. */
export type Form = Collection & { form: NonNullable<Collection['form']> };

const DEFAULT_PER_MINUTE = 10;
const addressSchema = notificationEmailSchema.max(254);

export function isForm(collection: Collection | undefined): collection is Form {
  return collection?.form !== undefined;
}

export function perMinuteOf({ form }: Form): number {
  return form.perMinute ?? DEFAULT_PER_MINUTE;
}

/** The first valid address in a field that has the type `email` or the name `email`. */
export function senderAddressOf(form: Form, record: StoredRecord): string | undefined {
  return [...fieldsWhere(form, (field) => fieldTypeOf(field).isReplyAddress), 'email']
    .map((name) => addressSchema.safeParse(valueAt(record, name)).data)
    .find((address) => address !== undefined);
}

export async function findForm(request: IncomingMessage, channel: string): Promise<Form> {
  const collection = (await contextOf(request).site.collections.catalog.current()).get(channel);
  if (!isForm(collection)) throw new AppError(404, `There is no form named "${channel}".`);
  return collection;
}

function declaresFields({ fields = {} }: Form): boolean {
  return Object.keys(fields).length > 0;
}

/** `people[0][name]` is a field inside the group `people`. Any other name is a path of one segment. */
export function pathOf({ fields = {} }: Form, name: string): string[] {
  if (!name.includes('[')) return [name];
  const [root = '', ...rest] = name.split(/\]?\[|\]$/).filter((segment) => segment !== '');
  return rest.length > 0 && Object.hasOwn(fields, root) && fieldTypeOf(fields[root]).nests
    ? [root, ...rest]
    : [name];
}

/** A page that has not been updated still names its input after a renamed field's old name. */
export function currentInputName(form: Form, name: string): string {
  const { aliases } = renameStateOf(form);
  if (aliases.length === 0 || name.includes('.')) return name;
  const path = name.replaceAll(']', '').replaceAll('[', '.');
  const renamed = renamedPath(path, aliases);
  return renamed === path ? name : renamed.replace(/\.([^.]*)/g, '[$1]');
}

export function fieldOf(form: Form, name: string): Field | undefined {
  const { fields = {} } = form;
  const path = pathOf(form, name);
  if (path.length > 1) return declaredAt(declaredFields(fields), path)?.field;
  return Object.hasOwn(fields, name) ? fields[name] : undefined;
}

/** Whether a submitted field is stored. A name that begins with an underscore, such as `_next`, is a control field. */
export function acceptsField(form: Form, name: string): boolean {
  if (!declaresFields(form)) return !name.startsWith('_');
  const [root = '', ...below] = pathOf(form, name);
  const names = below.at(-1) === '_type' ? [root] : [root, name];
  return names.map((each) => fieldOf(form, each)).every((field) => field !== undefined && !field.hidden);
}
