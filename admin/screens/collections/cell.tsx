import { createElement, type ReactNode } from 'react';
import type { Field } from '../../../data/collections/definition.ts';
import type { Json, JsonObject } from '../../../data/json.ts';
import { useIsDeveloper } from '../../shell/workspace.ts';
import { Badge } from '../../ui/notice.tsx';
import type { Collection } from './collection.ts';
import { fieldTypeOf } from './field-types/registry.ts';

export function RecordCells({
  collection,
  columns,
  record,
}: {
  collection: Collection;
  columns: string[];
  record: JsonObject;
}): ReactNode {
  return columns.map((name) => (
    <td key={name}>
      <Cell value={Object.hasOwn(record, name) ? record[name] : undefined} field={collection.fields[name]} />
    </td>
  ));
}

/** A field's value for reading. HTML in it is shown as text. */
export function Cell({ value, field }: { value: Json | undefined; field: Field | undefined }): ReactNode {
  const isDeveloper = useIsDeveloper();
  const values = [value ?? []].flat();
  if (value === undefined || value === '' || values.length === 0) return <span className="muted">–</span>;
  const { Cell: TypeCell, format } = fieldTypeOf(field);
  if (TypeCell) return createElement(TypeCell, { values, field });
  if (format && values.every((each) => typeof each === 'string')) return values.map(format).join('; ');
  if (typeof value === 'boolean')
    return <Badge tone={value ? 'good' : 'neutral'}>{plainTextOf(value)}</Badge>;
  if (typeof value !== 'object') return format ? format(value) : value;
  return isDeveloper ? <code className="muted">{JSON.stringify(value)}</code> : plainTextOf(value);
}

/** The values in a structure, without its keys and brackets. */
function plainTextOf(value: Json): string {
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (typeof value !== 'object') return String(value);
  return Object.entries(value ?? {})
    .flatMap(([key, member]) => (key.startsWith('_') ? [] : plainTextOf(member) || []))
    .join(', ');
}
