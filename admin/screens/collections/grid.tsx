import { ArrowDown, ArrowUp } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { StoredRecord } from '../../../data/collections/record.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { Checkbox } from '../../ui/fields.tsx';
import { formatDate } from '../../ui/format.ts';
import type { Selection } from './bulk-actions.tsx';
import { RecordCells } from './cell.tsx';
import type { Collection } from './collection.ts';
import { fieldTypeOf } from './field-types/registry.ts';
import type { View } from './use-view.ts';

interface Props {
  collection: Collection;
  columns: string[];
  records: StoredRecord[];
  sort: View['sort'];
  selection: Selection;
  onSelect: (selection: Selection) => void;
}

const MAX_COLUMNS = 30;

/** The declared fields, and then any other that these records have. */
export function columnsOf({ fields }: Collection, records: StoredRecord[]): string[] {
  const found = records.flatMap((record) => Object.keys(record)).filter((name) => !name.startsWith('_'));
  return [...new Set([...Object.keys(fields), ...found])]
    .filter((name) => {
      const { isSecret, hasChildren } = fieldTypeOf(fields[name]);
      return !isSecret && !hasChildren;
    })
    .slice(0, MAX_COLUMNS);
}

export function Grid({ collection, columns, records, sort, selection, onSelect }: Props): ReactNode {
  const parameters = useParameters();
  const all = records.map(({ _id }) => _id);
  const selected = selection === 'matching' ? all : selection;
  const toggle =
    (id: string) =>
    (isOn: boolean): void =>
      onSelect(isOn ? [...selected, id] : selected.filter((each) => each !== id));

  function heading(field: string, title = field): ReactNode {
    const direction = sort.field === field ? sort.direction : undefined;
    const resort = (): void => parameters.set({ sort: `${direction === 1 ? '-' : '.'}${field}`, page: null });
    return (
      <th key={field} aria-sort={direction && (direction === 1 ? 'ascending' : 'descending')}>
        <button type="button" className="row tight" onClick={resort}>
          {title}
          {direction && (direction === 1 ? <ArrowUp /> : <ArrowDown />)}
        </button>
      </th>
    );
  }

  return (
    <div className="table-frame">
      <table className="grid" aria-label="Records">
        <thead>
          <tr>
            <th>
              <Checkbox
                label="Select this page"
                hidesLabel
                value={selected.length === all.length}
                onChange={(isOn) => onSelect(isOn ? all : [])}
              />
            </th>
            {/* Ids are in the order of creation, and always have an index. */}
            {heading('_id', 'Created')}
            {columns.map((field) => heading(field))}
          </tr>
        </thead>
        <tbody>
          {records.map((record) => (
            <tr
              key={record._id}
              data-selected={selected.includes(record._id)}
              onClick={({ target }) =>
                (target as Element).closest('a, td:first-child') ?? parameters.go({ record: record._id })
              }
            >
              <td>
                <Checkbox
                  label={`Select ${record._id}`}
                  hidesLabel
                  value={selected.includes(record._id)}
                  onChange={toggle(record._id)}
                />
              </td>
              <td>
                <Link href={parameters.hrefWith({ record: record._id })} title="Open the record">
                  {formatDate(record._created)}
                </Link>
              </td>
              <RecordCells {...{ collection, columns, record }} />
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
