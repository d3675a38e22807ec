import { ListFilter, X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useIsDeveloper } from '../../shell/workspace.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { SearchField, SelectField, TextField } from '../../ui/fields.tsx';
import { Notice } from '../../ui/notice.tsx';
import { Cell } from './cell.tsx';
import type { Collection } from './collection.ts';
import { ConditionDialog, filterFieldOf } from './condition-dialog.tsx';
import { conditionsOf, withoutCondition } from './conditions.ts';
import { nameOf } from './translations/translations.ts';
import { ALL_LANGUAGES, STATUSES, type View } from './use-view.ts';

interface Props {
  collection: Collection;
  columns: string[];
  view: View;
}

/** A filter is a query, as REST and `#context` take it. A developer edits its text, and an editor reads it in words. */
export function FilterBar({ collection, columns, view }: Props): ReactNode {
  const parameters = useParameters();
  const isDeveloper = useIsDeveloper();
  const [isAdding, setIsAdding] = useState(false);
  const filter = parameters.get('filter');
  const setFilter = (text: string | null): void => parameters.set({ filter: text, page: null });

  return (
    <>
      <div className="toolbar filter-bar">
        <SearchField
          label="Search records"
          value={parameters.get('search') ?? ''}
          onChange={(search) => parameters.set({ search: search || null, page: null })}
        />
        {collection.locales && (
          <SelectField
            label="Language"
            hidesLabel
            options={[
              ...collection.locales.map((locale) => [locale, nameOf(locale)] as const),
              [ALL_LANGUAGES, 'All languages'],
            ]}
            value={view.language ?? ALL_LANGUAGES}
            onChange={(language) => parameters.set({ language, page: null })}
          />
        )}
        {collection.hasDrafts && (
          <SelectField
            label="Status"
            hidesLabel
            options={STATUSES}
            value={view.status}
            onChange={(status) => parameters.set({ status: status === 'all' ? null : status, page: null })}
          />
        )}
        <Button icon={ListFilter} onClick={() => setIsAdding(true)}>
          Filter
        </Button>
        {filter !== null && !isDeveloper && (
          <Conditions collection={collection} filter={filter} onFilter={setFilter} />
        )}
        {filter !== null && isDeveloper && (
          <>
            <TextField
              label="Filter, as a query"
              hidesLabel
              className="code"
              value={filter}
              onChange={setFilter}
            />
            <IconButton label="Remove the filter" icon={X} onClick={() => setFilter(null)} />
          </>
        )}
      </div>
      {view.filterProblem && isDeveloper && (
        <Notice tone="warn">The filter does not apply: {view.filterProblem}</Notice>
      )}
      {isAdding && (
        <ConditionDialog
          {...{ collection, columns }}
          filter={filter ?? ''}
          onFilter={setFilter}
          onClose={() => setIsAdding(false)}
        />
      )}
    </>
  );
}

interface ConditionsProps {
  collection: Collection;
  filter: string;
  onFilter: (text: string | null) => void;
}

function Conditions({ collection, filter, onFilter }: ConditionsProps): ReactNode {
  return conditionsOf(filter).map((condition, index) => {
    const field = condition && filterFieldOf(collection, condition.field);
    const words = field ? `${field.label} ${condition.comparison}` : 'A special condition';
    return (
      <span key={index} className="condition">
        {words}
        {condition?.value !== undefined && (
          <strong className="clipped">
            <Cell value={condition.value} field={condition.comparison === 'contains' ? undefined : field} />
          </strong>
        )}
        <IconButton
          label={`Remove: ${words}`}
          icon={X}
          onClick={() => onFilter(withoutCondition(filter, index))}
        />
      </span>
    );
  });
}
