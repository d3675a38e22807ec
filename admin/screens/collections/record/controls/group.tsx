import type { ReactNode } from 'react';
import { isJsonObject, type JsonObject } from '../../../../../data/json.ts';
import { FieldGroup } from '../../../../ui/field-group.tsx';
import { useRecordForm } from '../form-context.ts';
import { defaultsOf, isBlank, own } from '../values.ts';
import type { ControlProps } from './control.ts';
import { Repeater } from './repeater.tsx';

export function Group(props: ControlProps): ReactNode {
  const { label, field, path, value, error, hint, isReadOnly, onChange } = props;
  const { renderFields } = useRecordForm();
  const { fields = {} } = field;
  if (field.many) return <Repeater {...props} />;

  function change(changed: JsonObject): void {
    // An emptied group is removed, or its required fields would stop it from being left out.
    const isEmptied = Object.entries(changed).every(([name, member]) => own(fields, name) && isBlank(member));
    onChange(isEmptied ? undefined : isJsonObject(value) ? changed : { ...defaultsOf(fields), ...changed });
  }
  return (
    <FieldGroup {...{ label, error, hint }}>
      <div className="nested-fields stack">
        {renderFields({
          fields,
          value: isJsonObject(value) ? value : {},
          path,
          isReadOnly,
          onChange: change,
        })}
      </div>
    </FieldGroup>
  );
}
