import { ArrowDown, ArrowUp } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { useIsDeveloper, useIsEditor } from '../../shell/workspace.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { Checkbox } from '../../ui/fields.tsx';
import { formatDate } from '../../ui/format.ts';
import type { Selection } from './bulk-actions.tsx';
import { RecordCells } from './cell.tsx';
import type { Collection } from './collection.ts';
import { recordHref } from './edit/address.ts';
import { RecordStatusBadge } from './edit/status-badge.tsx';
import { fieldTypeOf } from './field-types/registry.ts';
import { fieldLabelOf, titleOf } from './label.ts';
import { RecordThumbnail, thumbnailFieldOf } from './record-thumbnail.tsx';
import { TranslationLinks } from './translations/translation-links.tsx';
import { labelsOf, nameOf, useTranslations } from './translations/translations.ts';
import type { Row, View } from './use-view.ts';

interface Props {
  collection: Collection;
  columns: string[];
  view: View;
  selection: Selection;
  onSelect: (selection: Selection) => void;
}

const MAX_COLUMNS = 30;
const MAX_EDITOR_DETAILS = 3;

/** The declared fields, and then any other that these records have. */
export function columnsOf({ fields }: Collection, rows: Row[]): string[] {
  const found = rows.flatMap(({ record }) => Object.keys(record)).filter((name) => !name.startsWith('_'));
  return [...new Set([...Object.keys(fields), ...found])]
    .filter((name) => {
      const { isSecret, hasChildren } = fieldTypeOf(fields[name]);
      return !isSecret && !hasChildren;
    })
    .slice(0, MAX_COLUMNS);
}

/** An editor scans a list for a record, so it has only a few short values beside the title. */
function editorDetailsOf(collection: Collection, columns: string[]): string[] {
  return columns
    .filter((name) => {
      const field = collection.fields[name];
      const { formControl, nests } = fieldTypeOf(field);
      return (
        formControl !== 'textarea' && !field?.multiline && !nests && name !== thumbnailFieldOf(collection)
      );
    })
    .slice(0, MAX_EDITOR_DETAILS);
}

export function Grid({
  collection,
  columns,
  view: { rows, sort, language },
  selection,
  onSelect,
}: Props): ReactNode {
  const parameters = useParameters();
  const [, navigate] = useLocation();
  const isDeveloper = useIsDeveloper();
  const { name, title, hasDrafts } = collection;
  const canSelect = useIsEditor() && !collection.isReadOnly;
  const others = columns.filter((column) => column !== title);
  const details = isDeveloper ? others : editorDetailsOf(collection, others);
  const translations = useTranslations(
    collection,
    rows.map(({ record }) => record),
  );
  const all = rows.map(({ record }) => record._id);
  const selected = selection === 'matching' ? all : selection;
  const toggle =
    (id: string) =>
    (isOn: boolean): void =>
      onSelect(isOn ? [...selected, id] : selected.filter((each) => each !== id));

  function heading(field: string, className?: string, text = fieldLabelOf(collection, field)): ReactNode {
    const direction = sort.field === field ? sort.direction : undefined;
    const resort = (): void => parameters.set({ sort: `${direction === 1 ? '-' : '.'}${field}`, page: null });
    return (
      <th
        key={field}
        className={className}
        aria-sort={direction && (direction === 1 ? 'ascending' : 'descending')}
      >
        <button type="button" className="row tight" title={isDeveloper ? field : undefined} onClick={resort}>
          {text}
          {direction && (direction === 1 ? <ArrowUp /> : <ArrowDown />)}
        </button>
      </th>
    );
  }

  return (
    <div className="table-frame">
      <table className={isDeveloper ? 'grid' : 'grid brief'} aria-label="Records">
        <thead>
          <tr>
            {canSelect && (
              <th className="select">
                <Checkbox
                  label="Select this page"
                  hidesLabel
                  value={selected.length === all.length}
                  onChange={(isOn) => onSelect(isOn ? all : [])}
                />
              </th>
            )}
            {title === null ? <th className="lead">Record</th> : heading(title, 'lead')}
            {hasDrafts && <th className="status">Status</th>}
            {details.map((field) => heading(field))}
            {/* Ids are in the order of creation, and always have an index. */}
            {heading('_id', undefined, 'Created')}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ record, ...status }) => (
            <tr
              key={record._id}
              data-selected={selected.includes(record._id)}
              onClick={({ target }) =>
                (target as Element).closest('a, .select') ?? navigate(recordHref(name, record._id))
              }
            >
              {canSelect && (
                <td className="select" aria-label="Selection">
                  <Checkbox
                    label={`Select ${titleOf(collection, record)}`}
                    hidesLabel
                    value={selected.includes(record._id)}
                    onChange={toggle(record._id)}
                  />
                </td>
              )}
              <td className="lead">
                <Link className="record-title" href={recordHref(name, record._id)}>
                  <RecordThumbnail collection={collection} record={record} />
                  <span>{titleOf(collection, record)}</span>
                </Link>
                {translations && (
                  <div className="row tight translations">
                    {language === undefined && (
                      <span className="note">In {nameOf(labelsOf(collection, record).locale)}</span>
                    )}
                    <TranslationLinks {...{ collection, record, translations }} />
                  </div>
                )}
              </td>
              {hasDrafts && (
                <td className="status">
                  <RecordStatusBadge {...status} />
                </td>
              )}
              <RecordCells collection={collection} columns={details} record={record} />
              <td className="muted">{formatDate(record._created)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
