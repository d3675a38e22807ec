import { Plus, X } from 'lucide-react';
import { createElement, useState, type KeyboardEvent } from 'react';
import type { FormField } from '../../../../../data/collections/labels.ts';
import type { Json } from '../../../../../data/json.ts';
import { Button, IconButton } from '../../../../ui/button.tsx';
import { FieldGroup } from '../../../../ui/field-group.tsx';
import { SortableList } from '../../../../ui/sortable-list.tsx';
import { focusField } from '../focus-field.ts';
import { isBlank, membersOf } from '../values.ts';
import type { Control } from './control.ts';
import { useRows } from './use-rows.ts';

/** The control for a field with `many` whose type edits one value at a time: text, numbers, dates. */
export function listOf(controlFor: (field: FormField) => Control): Control {
  return function ValueList({ label, field, path, value, error, hint, onChange, isPrivate, isReadOnly }) {
    // A row that is still empty is shown, but is no part of the value.
    const [typed, setTyped] = useState<Json[]>([]);
    const filled = (items: Json[]): Json[] => items.filter((item) => !isBlank(item));
    const stored = membersOf(value);
    const isAsTyped = JSON.stringify(filled(typed)) === JSON.stringify(stored);
    const { rows, setRows, newRow } = useRows(isAsTyped ? typed : stored, (items) => {
      setTyped(items);
      onChange(filled(items));
    });
    const nameOf = (index: number): string => `${label} ${index + 1}`;

    function addAt(index: number): void {
      setRows(rows.toSpliced(index, 0, newRow(null)));
      void focusField(`${path}.${index}`);
    }
    function addOnEnter(event: KeyboardEvent, index: number): void {
      if (
        event.key !== 'Enter' ||
        event.nativeEvent.isComposing ||
        !(event.target instanceof HTMLInputElement)
      )
        return;
      event.preventDefault();
      addAt(index + 1);
    }
    function remove(index: number): void {
      setRows(rows.toSpliced(index, 1));
      void focusField(`${path}.${Math.max(0, index - 1)}`);
    }

    return (
      <FieldGroup {...{ label, error, hint }}>
        <SortableList
          label={label}
          className="value-list"
          items={rows}
          keyOf={({ key }) => String(key)}
          nameOf={(_row, index) => nameOf(index)}
          onReorder={setRows}
        >
          {(row, { handle, moveButtons }, index) => (
            <>
              {handle}
              <div
                className="grow"
                data-field={`${path}.${index}`}
                onKeyDown={(event) => addOnEnter(event, index)}
              >
                {createElement(controlFor(field), {
                  ...{ isPrivate, isReadOnly },
                  label: nameOf(index),
                  field: { ...field, many: false, required: false },
                  path: `${path}.${index}`,
                  value: row.item,
                  error: undefined,
                  onChange: (item = null) => setRows(rows.with(index, { ...row, item })),
                })}
              </div>
              {moveButtons}
              <IconButton label={`Remove ${nameOf(index)}`} icon={X} onClick={() => remove(index)} />
            </>
          )}
        </SortableList>
        <div className="row">
          <Button icon={Plus} onClick={() => addAt(rows.length)}>
            Add to {label}
          </Button>
        </div>
      </FieldGroup>
    );
  };
}
