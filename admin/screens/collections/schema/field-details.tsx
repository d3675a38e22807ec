import type { ReactNode } from 'react';
import { useApi } from '../../../api/hooks.ts';
import { Checkbox, SelectField, TextField } from '../../../ui/fields.tsx';
import { ListField } from '../../../ui/list-field.tsx';
import { MEMBERS, usePlace } from '../collection.ts';
import { fieldTypeOf } from '../field-types/registry.ts';
import { FieldControl } from '../record/controls/field-control.tsx';
import type { NamedField } from './definition-screen.tsx';

const DELETE_RULES: [string, string][] = [
  ['', 'No longer show it here'],
  ['restrict', 'Refuse the delete (restrict)'],
  ['cascade', 'Delete this record too (cascade)'],
  ['unset', 'Remove it from this field for good (unset)'],
];

/** The settings that only some types have. */
export function FieldDetails({
  field,
  onChange,
}: {
  field: NamedField;
  onChange: (changes: Partial<NamedField>) => void;
}): ReactNode {
  const collections = useApi('GET /collections').data?.map(({ name }) => name) ?? [];
  const { settings, holdsFiles } = fieldTypeOf(field);
  const isMembers = usePlace().name === MEMBERS;
  // Images and files take many unless they are told not to.
  const toggle = (
    key: 'many' | 'autoincrement' | 'collate' | 'hidden' | 'signup',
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
    onChange({ options: texts.map((text) => field.options?.find((old) => String(old) === text) ?? text) });

  return (
    <div className="field-details stack">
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
            value={typeof field.onDelete === 'string' ? field.onDelete : ''}
            onChange={(onDelete) => onChange({ onDelete: onDelete || undefined })}
          />
        )}
        {settings.includes('pattern') && (
          <TextField
            label="Pattern"
            className="code"
            placeholder="^[a-z-]+$"
            value={field.pattern ?? ''}
            onChange={(pattern) => onChange({ pattern: pattern || undefined })}
          />
        )}
        {settings.includes('default') && !field.many && (
          <FieldControl
            key={field.type ?? 'text'}
            label="Default"
            field={{ type: field.type, options: field.options }}
            value={field.default}
            error={undefined}
            onChange={(value) => onChange({ default: value === '' ? undefined : value })}
          />
        )}
      </div>
      <div className="row">
        {settings.includes('many') && toggle('many', 'Multiple values', holdsFiles)}
        {settings.includes('autoincrement') && toggle('autoincrement', 'Auto-increment')}
        {settings.includes('collate') && toggle('collate', 'Sort alphabetically')}
        {toggle('hidden', 'Hidden from visitors')}
        {isMembers && toggle('signup', 'Members may set it')}
      </div>
    </div>
  );
}
