import { SlidersHorizontal } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Field } from '../../../../data/collections/definition.ts';
import type { FieldTypeName } from '../../../../data/collections/fields/registry.ts';
import { labelOf } from '../../../../data/text/label.ts';
import { IconButton } from '../../../ui/button.tsx';
import { Checkbox, SelectField, TextField } from '../../../ui/fields.tsx';
import { Card } from '../../../ui/layout.tsx';
import { FIELD_TYPE_REGISTRY, fieldTypeOf } from '../field-types/registry.ts';
import type { DefinitionEdit } from './definition-screen.tsx';
import { lineFieldsOf, type DraftBlock, type DraftField } from './draft.ts';
import { FieldDetails } from './field-details.tsx';
import { NamedList } from './named-list.tsx';

const SWITCHES = [
  ['required', 'Required'],
  ['unique', 'Unique'],
  ['index', 'Index'],
] as const;

export function FieldsCard({ edit }: { edit: DefinitionEdit }): ReactNode {
  const { fields } = edit.value;
  return (
    <Card
      title="Fields"
      about="The form shows them in this order. A record may hold other fields too. Renaming a field moves its values. Removing one leaves them in the records."
    >
      {fields.length === 0 && <p className="muted">None yet, so any JSON object is a record.</p>}
      <FieldList
        owner={undefined}
        isLocalized={edit.value.localized === true}
        items={fields}
        onChange={(next) => edit.set({ ...edit.value, fields: next })}
      />
    </Card>
  );
}

interface ListProps<Item> {
  owner: string | undefined;
  items: Item[];
  onChange: (items: Item[]) => void;
}

function FieldList({
  isLocalized = false,
  ...props
}: ListProps<DraftField> & { isLocalized?: boolean }): ReactNode {
  const [opened, setOpened] = useState<string>();
  const isNested = props.owner !== undefined;
  const types = Object.entries(FIELD_TYPE_REGISTRY).flatMap(([name, { label, isTopLevelOnly }]) =>
    isNested && isTopLevelOnly ? [] : [[name as FieldTypeName, label] as const],
  );

  return (
    <NamedList {...props} noun="Field" blank={{ settings: { type: 'text' }, fields: [], blocks: [] }}>
      {({ key, name, settings, fields, blocks }, change) => {
        const { nests, hasFixedFields, settings: offered } = fieldTypeOf(settings);
        // A slug is always unique and indexed, and nested fields cannot be.
        const canIndex = !nests && !offered.includes('from');
        const sources = lineFieldsOf(props.items).filter((other) => other !== name);
        const set = (changes: Field): void => change({ settings: { ...settings, ...changes } });
        function setType(type: FieldTypeName | ''): void {
          const changed = withType(settings, type || undefined, sources[0]);
          const next = fieldTypeOf(changed);
          change({ settings: changed });
          // A field is of no use until these are filled in.
          if (next.nests || next.settings.some((each) => ['options', 'collection', 'from'].includes(each)))
            setOpened(key);
        }

        const line = (
          <>
            <SelectField
              label="Type"
              hidesLabel
              options={[['', fieldTypeOf(undefined).label], ...types]}
              value={settings.type ?? ''}
              onChange={setType}
            />
            <div className="row">
              {SWITCHES.filter(([setting]) => !isNested || setting === 'required').map(([setting, label]) => (
                <Checkbox
                  key={setting}
                  label={label}
                  disabled={setting !== 'required' && !settings[setting] && !canIndex}
                  value={settings[setting] ?? false}
                  onChange={(isOn) => set({ [setting]: isOn || undefined })}
                />
              ))}
            </div>
            <IconButton
              label="More settings"
              icon={SlidersHorizontal}
              aria-expanded={opened === key}
              onClick={() => setOpened(opened === key ? undefined : key)}
            />
          </>
        );
        const below = opened === key && (
          <div className="field-details stack">
            <FieldDetails {...{ name, sources, isNested, isLocalized }} field={settings} onChange={set} />
            {nests === 'fields' && !hasFixedFields && (
              <FieldList owner={name} items={fields} onChange={(next) => change({ fields: next })} />
            )}
            {nests === 'blocks' && (
              <BlockList owner={name} items={blocks} onChange={(next) => change({ blocks: next })} />
            )}
          </div>
        );
        return { line, below };
      }}
    </NamedList>
  );
}

function BlockList(props: ListProps<DraftBlock>): ReactNode {
  return (
    <NamedList {...props} noun="Block" blank={{ settings: {}, fields: [] }}>
      {({ name, settings, fields }, change) => ({
        line: (
          <TextField
            label="Block label"
            hidesLabel
            placeholder={labelOf(name) || 'Label'}
            value={settings.label ?? ''}
            onChange={(label) => change({ settings: { ...settings, label: label || undefined } })}
          />
        ),
        below: (
          <div className="field-details">
            <FieldList owner={name} items={fields} onChange={(next) => change({ fields: next })} />
          </div>
        ),
      })}
    </NamedList>
  );
}

/** The old type's own settings are cleared: the new type may not show them, and they would still refuse values. */
function withType(field: Field, type: FieldTypeName | undefined, source: string | undefined): Field {
  const [before, after] = [fieldTypeOf(field), fieldTypeOf({ type })];
  const cleared = [
    // A field that had no type keeps those that its new type has too.
    ...Object.values(FIELD_TYPE_REGISTRY)
      .flatMap(({ settings }) => settings)
      .filter((setting) => field.type !== undefined || !after.settings.includes(setting)),
    ...(before.measures === after.measures && !field.many ? [] : ['min', 'max']),
  ];
  return {
    ...field,
    ...Object.fromEntries(cleared.map((setting) => [setting, undefined])),
    ...(after.settings.includes('from') && { from: source }),
    type,
  };
}
