import { useState, type ReactNode } from 'react';
import type { FormField } from '../../../data/collections/labels.ts';
import { useApi } from '../../api/hooks.ts';
import { useIsDeveloper } from '../../shell/workspace.ts';
import { useDebounced } from '../../state/use-debounced.ts';
import { SearchField, SelectField, TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { useCollection, type Collection } from './collection.ts';
import { COMPARISONS, withCondition, type Comparison } from './conditions.ts';
import { fieldTypeOf } from './field-types/registry.ts';
import { bool } from './field-types/types/bool.ts';
import { fieldLabelOf, titleOf } from './label.ts';

interface Props {
  collection: Collection;
  columns: string[];
  filter: string;
  onFilter: (text: string) => void;
  onClose: () => void;
}

const META_FIELDS = new Map<string, FormField>([
  ['_created', { label: 'Created', type: 'datetime' }],
  ['_changed', { label: 'Last changed', type: 'datetime' }],
  ['_id', { label: 'Id', type: 'text' }],
]);

/** What a filter can test: a field, declared or not, or one of the meta fields. */
export function filterFieldOf(collection: Collection, name: string): FormField {
  return META_FIELDS.get(name) ?? { ...collection.fields[name], label: fieldLabelOf(collection, name) };
}

export function ConditionDialog({ collection, columns, filter, onFilter, onClose }: Props): ReactNode {
  const isDeveloper = useIsDeveloper();
  const names = [...columns, ...META_FIELDS.keys()].filter((each) => isDeveloper || each !== '_id');
  const [name, setName] = useState(names[0] ?? '');
  const [chosen, setChosen] = useState<Comparison>('is');
  const [text, setText] = useState('');
  const field = filterFieldOf(collection, name);
  const offered = comparisonsFor(field);
  const comparison = offered.includes(chosen) ? chosen : (offered[0] ?? 'is');
  const apply = (): void =>
    onFilter(withCondition(filter, { field: name, type: fieldTypeOf(field), comparison, text }));

  return (
    <FormDialog title="Add a condition" submit="Apply" onSubmit={apply} onClose={onClose}>
      <div className="columns">
        <SelectField
          label="Field"
          options={names.map((each) => [each, filterFieldOf(collection, each).label] as const)}
          value={name}
          onChange={(next) => {
            setName(next);
            setText('');
          }}
        />
        <SelectField label="Comparison" options={offered} value={comparison} onChange={setChosen} />
      </div>
      {!comparison.endsWith('empty') && <Value key={name} field={field} text={text} onChange={setText} />}
    </FormDialog>
  );
}

function comparisonsFor(field: FormField): Comparison[] {
  const type = fieldTypeOf(field);
  if (type.holdsFiles || type.nests) return ['is empty', 'is not empty'];
  if (type.holdsRecords || choicesOf(field)) return ['is', 'is not', 'is empty', 'is not empty'];
  return Object.keys(COMPARISONS) as Comparison[];
}

type Choices = (readonly [value: string, text: string])[];

function choicesOf(field: FormField): Choices | undefined {
  if (fieldTypeOf(field) !== bool) return field.options?.map((each) => [String(each), String(each)]);
  return Object.entries({ true: 'Yes', false: 'No' });
}

interface ValueProps {
  field: FormField;
  text: string;
  onChange: (text: string) => void;
}

function Value(props: ValueProps): ReactNode {
  const { field, text, onChange } = props;
  const { holdsRecords, filterHint } = fieldTypeOf(field);
  const choices = choicesOf(field);
  if (holdsRecords) return <RecordChoice {...props} />;
  if (choices) return <Choice {...props} choices={choices} />;
  return <TextField label="Value" hint={filterHint} value={text} onChange={onChange} />;
}

function Choice({ choices, text, onChange }: ValueProps & { choices: Choices }): ReactNode {
  return (
    <SelectField
      label="Value"
      required
      options={[['', 'Choose…'], ...choices]}
      value={text}
      onChange={onChange}
    />
  );
}

function RecordChoice(props: ValueProps): ReactNode {
  const target = useCollection(props.field.collection);
  const [search, setSearch] = useState('');
  const { records = [], hasMore } =
    useApi(
      'GET /records',
      { collection: target?.name ?? '', search: useDebounced(search) },
      { enabled: target !== undefined, keepsPreviousData: true },
    ).data ?? {};
  const choices = records.map((record) => [record._id, titleOf(target, record)] as const);
  return (
    <>
      {(hasMore === true || search !== '') && (
        <SearchField label="Narrow the choices" value={search} onChange={setSearch} />
      )}
      <Choice
        {...props}
        choices={choices}
        text={choices.some(([id]) => id === props.text) ? props.text : ''}
      />
    </>
  );
}
