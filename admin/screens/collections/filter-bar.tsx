import { ListFilter, X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useParameters } from '../../state/use-parameters.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { SearchField, SelectField, TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { Notice } from '../../ui/notice.tsx';
import type { Collection } from './collection.ts';
import { COMPARISONS, withCondition, type Comparison } from './conditions.ts';
import { fieldTypeOf } from './field-types/registry.ts';

interface Props {
  collection: Collection;
  columns: string[];
  problem: string | undefined;
}

/** A filter is a query, as REST and `#context` take it. The dialog writes it for those who would rather not. */
export function FilterBar({ collection, columns, problem }: Props): ReactNode {
  const parameters = useParameters();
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
        <Button icon={ListFilter} onClick={() => setIsAdding(true)}>
          Filter
        </Button>
        {filter !== null && (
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
      {problem && <Notice tone="warn">The filter does not apply: {problem}</Notice>}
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

type DialogProps = Omit<Props, 'problem'> & {
  filter: string;
  onFilter: (text: string) => void;
  onClose: () => void;
};

function ConditionDialog({ collection, columns, filter, onFilter, onClose }: DialogProps): ReactNode {
  const fields = [...columns, '_id', '_created', '_changed'];
  const [field, setField] = useState(columns[0] ?? '_id');
  const [comparison, setComparison] = useState<Comparison>('is');
  const [text, setText] = useState('');
  const isTimestamp = field === '_created' || field === '_changed';
  const type = fieldTypeOf(isTimestamp ? { type: 'datetime' } : collection.fields[field]);
  const apply = (): void => onFilter(withCondition(filter, { field, type, comparison, text }));

  return (
    <FormDialog title="Add a condition" submit="Apply" onSubmit={apply} onClose={onClose}>
      <div className="columns">
        <SelectField label="Field" options={fields} value={field} onChange={setField} />
        <SelectField
          label="Comparison"
          options={Object.keys(COMPARISONS) as Comparison[]}
          value={comparison}
          onChange={setComparison}
        />
      </div>
      {!comparison.endsWith('empty') && (
        <TextField label="Value" hint={type.filterHint} value={text} onChange={setText} />
      )}
    </FormDialog>
  );
}
