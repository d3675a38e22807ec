import { ArrowUp, Plus, SlidersHorizontal, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { FieldTypeName } from '../../../../data/collections/fields/registry.ts';
import { Button, IconButton } from '../../../ui/button.tsx';
import { Checkbox, SelectField, TextField } from '../../../ui/fields.tsx';
import { Card } from '../../../ui/layout.tsx';
import { FIELD_TYPE_REGISTRY, fieldTypeOf } from '../field-types/registry.ts';
import type { DefinitionEdit, NamedField } from './definition-screen.tsx';
import { FieldDetails } from './field-details.tsx';

const TYPE_OPTIONS = [
  ['', fieldTypeOf(undefined).label],
  ...Object.entries(FIELD_TYPE_REGISTRY).map(([name, { label }]) => [name, label]),
] as [FieldTypeName | '', string][];
/** Cleared when the type changes: the new type may not show them, and they would still refuse values. */
const CLEARED_SETTINGS = Object.fromEntries(
  ['options', 'collection', 'pattern', 'default', 'many', 'autoincrement', 'collate', 'onDelete'].map(
    (key) => [key, undefined],
  ),
);
const SWITCHES = [
  ['required', 'Required'],
  ['unique', 'Unique'],
  ['index', 'Index'],
] as const;

export function FieldsCard({ edit }: { edit: DefinitionEdit }): ReactNode {
  const { fields } = edit.value;
  const [opened, setOpened] = useState<number>();
  const set = (next: NamedField[]): void => edit.set({ ...edit.value, fields: next });
  const rearrange = (next: NamedField[]): void => {
    setOpened(undefined);
    set(next);
  };
  const add = (
    <Button icon={Plus} onClick={() => set([...fields, { type: 'text', name: '' }])}>
      Add field
    </Button>
  );

  return (
    <Card
      title="Fields"
      about="A record may hold other fields too. Renaming or removing a field leaves the stored records as they are."
      actions={add}
    >
      {fields.length === 0 && <p className="muted">None yet, so any JSON object is a record.</p>}
      {fields.length > 0 && (
        <ol>
          {fields.map((field, index) => {
            const change = (changes: Partial<NamedField>): void =>
              set(fields.with(index, { ...field, ...changes }));
            return (
              <li key={index} className="field-row">
                <div className="row" role="group" aria-label={`Field ${index + 1}`}>
                  <TextField
                    label="Field name"
                    hidesLabel
                    placeholder="name"
                    className="code"
                    autoFocus={field.name === ''}
                    value={field.name}
                    onChange={(name) => change({ name })}
                  />
                  <SelectField
                    label="Type"
                    hidesLabel
                    options={TYPE_OPTIONS}
                    value={field.type ?? ''}
                    onChange={(type) => {
                      change({ ...(field.type && CLEARED_SETTINGS), type: type || undefined });
                      const { settings } = fieldTypeOf({ type: type || undefined });
                      // A field is of no use until these are filled in.
                      if (settings.includes('options') || settings.includes('collection')) setOpened(index);
                    }}
                  />
                  {SWITCHES.map(([key, label]) => (
                    <Checkbox
                      key={key}
                      label={label}
                      value={field[key] ?? false}
                      onChange={(isOn) => change({ [key]: isOn || undefined })}
                    />
                  ))}
                  <div className="row tight at-end">
                    <IconButton
                      label="More settings"
                      icon={SlidersHorizontal}
                      aria-expanded={opened === index}
                      onClick={() => setOpened(opened === index ? undefined : index)}
                    />
                    <IconButton
                      label="Move up"
                      icon={ArrowUp}
                      disabled={index === 0}
                      onClick={() => rearrange(fields.toSpliced(index, 1).toSpliced(index - 1, 0, field))}
                    />
                    <IconButton
                      label="Remove field"
                      icon={Trash2}
                      onClick={() => rearrange(fields.toSpliced(index, 1))}
                    />
                  </div>
                </div>
                {opened === index && <FieldDetails field={field} onChange={change} />}
              </li>
            );
          })}
        </ol>
      )}
    </Card>
  );
}
