import { createElement, type ReactNode } from 'react';
import type { Field } from '../../../../data/collections/definition.ts';
import type { Json } from '../../../../data/json.ts';
import { labelOf } from '../../../../data/text/label.ts';
import { useApi } from '../../../api/hooks.ts';
import { Checkbox, SelectField, TextField } from '../../../ui/fields.tsx';
import { ListField } from '../../../ui/list-field.tsx';
import { MEMBERS, usePlace } from '../collection.ts';
import { fieldTypeOf } from '../field-types/registry.ts';
import { chooseControl } from '../record/choose-control.ts';
import { unitOf } from '../record/field-hint.tsx';

const DELETE_RULES: [string, string][] = [
  ['', 'No longer show it here'],
  ['restrict', 'Refuse the delete (restrict)'],
  ['cascade', 'Delete this record too (cascade)'],
  ['unset', 'Remove it from this field for good (unset)'],
];

interface Props {
  name: string;
  field: Field;
  /** The fields that a slug can be made from. */
  sources: string[];
  isNested: boolean;
  isLocalized: boolean;
  onChange: (changes: Field) => void;
}

/** What a field's own line has no room for. */
export function FieldDetails({ name, field, sources, isNested, isLocalized, onChange }: Props): ReactNode {
  const collections = useApi('GET /collections').data?.map((collection) => collection.name) ?? [];
  const { settings, holdsFiles, nests, isSecret, hasChildren } = fieldTypeOf(field);
  const isMembers = usePlace().name === MEMBERS;
  const unit = unitOf(field);
  const canShare = !isSecret && !hasChildren && !settings.includes('from') && !field.autoincrement;

  // An author may have given one of these keys a value of another kind, which stays until it is typed over.
  const text = (
    key: 'label' | 'help' | 'pattern' | 'from' | 'onDelete',
  ): { value: string; onChange: (value: string) => void } => ({
    value: typeof field[key] === 'string' ? field[key] : '',
    onChange: (value) => onChange({ [key]: value || undefined }),
  });
  const limit = (key: 'min' | 'max', label: string): ReactNode => (
    <TextField
      label={unit === 'value' ? label : `${label} ${unit}s`}
      type="number"
      step={unit === 'value' ? 'any' : 1}
      value={typeof field[key] === 'number' ? field[key].toString() : ''}
      onChange={(value) => onChange({ [key]: value === '' ? undefined : Number(value) })}
    />
  );
  // Images and files take many unless they are told not to.
  const toggle = (
    key: 'many' | 'multiline' | 'autoincrement' | 'collate' | 'hidden' | 'signup' | 'shared',
    label: string,
    usual = false,
  ): ReactNode => (
    <Checkbox
      label={label}
      value={(field[key] ?? usual) === true}
      onChange={(isOn) => onChange({ [key]: isOn === usual ? undefined : isOn })}
    />
  );
  // An option that is a number stays one.
  const setOptions = (texts: string[]): void =>
    onChange({ options: texts.map((each) => field.options?.find((old) => String(old) === each) ?? each) });

  return (
    <>
      <div className="columns">
        <TextField label="Label" placeholder={labelOf(name)} {...text('label')} />
        <TextField label="Help" placeholder="Shown below the field" {...text('help')} />
      </div>
      <div className="columns">
        {settings.includes('options') && (
          <ListField
            label="Choices"
            placeholder="small, medium, large"
            value={field.options?.map(String) ?? []}
            onChange={setOptions}
          />
        )}
        {settings.includes('collection') && (
          <SelectField
            label="Collection"
            options={collections}
            value={field.collection ?? ''}
            onChange={(collection) => onChange({ collection })}
          />
        )}
        {settings.includes('onDelete') && (
          <SelectField
            label="When the related record is deleted"
            options={DELETE_RULES}
            {...text('onDelete')}
          />
        )}
        {settings.includes('from') && (
          <SelectField
            label="Made from"
            options={[['', 'Nothing: it is typed'], ...sources]}
            {...text('from')}
          />
        )}
        {settings.includes('pattern') && (
          <TextField label="Pattern" className="code" placeholder="^[a-z-]+$" {...text('pattern')} />
        )}
        {unit && limit('min', 'Minimum')}
        {unit && limit('max', 'Maximum')}
        {settings.includes('default') && !field.many && (
          <DefaultValue key={field.type} field={field} onChange={(value) => onChange({ default: value })} />
        )}
      </div>
      <div className="row check-group">
        {settings.includes('many') && toggle('many', nests ? 'Repeats' : 'Multiple values', holdsFiles)}
        {settings.includes('multiline') && toggle('multiline', 'Several lines')}
        {settings.includes('autoincrement') && !isNested && toggle('autoincrement', 'Auto-increment')}
        {settings.includes('collate') && !isNested && toggle('collate', 'Sort alphabetically')}
        {isLocalized && (canShare || field.shared === true) && toggle('shared', 'Same in every language')}
        {!isNested && toggle('hidden', 'Hidden from visitors')}
        {isMembers && !isNested && toggle('signup', 'Members may set it')}
      </div>
    </>
  );
}

function DefaultValue({
  field,
  onChange,
}: {
  field: Field;
  onChange: (value: Json | undefined) => void;
}): ReactNode {
  const { type, options, default: value } = field;
  const plain = { label: 'Default', type, options };
  // A default such as `{"$date": "$now"}` has no control but JSON.
  const { Control } = chooseControl(plain, value, true);
  return createElement(Control, {
    ...{ label: 'Default', field: plain, path: '', value, error: undefined },
    onChange: (next) => onChange(next === '' ? undefined : next),
  });
}
