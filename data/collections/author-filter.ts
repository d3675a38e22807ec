import type { Json } from '../json.ts';
import { among, type FieldFilter, type Filter } from '../query/tree.ts';
import { documentsOf } from '../store/documents.ts';
import { recordsTable } from '../store/tables.ts';
import { isOpenToEditor } from './access.ts';
import { MEMBERS } from './auth.ts';
import { bypassesAccessRules } from './permissions.ts';
import type { Reading } from './read/view.ts';
import type { StoredRecord } from './record.ts';

export function isAuthorField(name: string): boolean {
  return name === '_createdby' || name === '_changedby';
}

/** A member is recorded as an author by id. This lets a query name one by email address, as `{{user}}` does. */
export async function authorFilter(reading: Reading, filter: FieldFilter): Promise<Filter> {
  const { condition } = filter;
  if (condition.op !== 'eq' && condition.op !== 'in') return filter;
  const values = condition.op === 'eq' ? [condition.value] : condition.values;
  const addresses = values.filter(isAddress).map((address) => address.toLowerCase());
  const ids = addresses.length === 0 ? [] : await memberIdsFor(reading, addresses);
  return ids.length === 0 ? filter : { ...filter, condition: { op: 'in', values: [...values, ...ids] } };
}

function isAddress(value: Json): value is string {
  return typeof value === 'string' && value.includes('@');
}

async function memberIdsFor({ context, opened, view }: Reading, addresses: string[]): Promise<string[]> {
  const { actor } = opened;
  // A visitor may name only their own address, or they could test whether any other belongs to an author.
  if (!bypassesAccessRules(actor, 'GET', MEMBERS) || !isOpenToEditor(actor, { name: MEMBERS }, 'GET')) {
    const { member } = actor;
    return member && addresses.some((address) => address === member.email) ? [member._id] : [];
  }
  const members = documentsOf<StoredRecord>(context.store, recordsTable(context.siteId, MEMBERS));
  const selection = { filter: among('email', addresses) };
  view.reads?.selection(members.table, selection);
  return (await members.list(selection)).map(({ _id }) => _id);
}
