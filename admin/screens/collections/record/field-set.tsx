import { createElement, useState, type ReactNode } from 'react';
import type { FormField } from '../../../../data/collections/labels.ts';
import type { Json, JsonObject } from '../../../../data/json.ts';
import { labelOf } from '../../../../data/text/label.ts';
import { useLatestCallback } from '../../../state/use-latest-callback.ts';
import { fieldTypeOf } from '../field-types/registry.ts';
import { Children } from './children.tsx';
import { chooseControl, needsAnotherControl } from './choose-control.ts';
import type { ControlProps } from './controls/control.ts';
import { hintFor } from './field-hint.tsx';
import { useRecordForm, type FieldSetProps } from './form-context.ts';
import { isWithin, own, withMember } from './values.ts';

interface Props extends Omit<FieldSetProps, 'onChange'> {
  onChange: (value: JsonObject, changedName: string) => void;
  /** Given where a value that has no control of its own is edited as JSON. */
  json?:
    | { brokenFields: Record<string, string> | undefined; onBroken: (name: string, text: string) => void }
    | undefined;
}

/** The controls for one object: its declared fields, and then whatever else it holds. */
export function FieldSet({ fields, value, path, isReadOnly, json, onChange }: Props): ReactNode {
  // An undeclared field keeps its control when it is emptied.
  const [seen, setSeen] = useState(Object.keys(value));
  const added = Object.keys(value).filter((name) => !seen.includes(name));
  if (added.length > 0) setSeen([...seen, ...added]);
  // These are the system's, such as a block's `_type` and a record's `_position`.
  const undeclared = seen.filter((name) => !name.startsWith('_'));

  return [...new Set([...Object.keys(fields), ...undeclared])].map((name) => (
    <RecordField
      key={name}
      name={name}
      path={path === '' ? name : `${path}.${name}`}
      field={own(fields, name) ?? { label: labelOf(name) }}
      value={own(value, name)}
      isReadOnly={isReadOnly}
      broken={own(json?.brokenFields, name)}
      onBroken={json && ((text) => json.onBroken(name, text))}
      onChange={(member) => onChange(withMember(value, name, member), name)}
    />
  ));
}

interface FieldProps extends Pick<ControlProps, 'value' | 'onChange' | 'broken' | 'onBroken' | 'isReadOnly'> {
  name: string;
  path: string;
  field: FormField;
}

function RecordField({ name, path, field: declared, ...props }: FieldProps): ReactNode {
  const { value, isReadOnly, onBroken } = props;
  const { collection, id, problems } = useRecordForm();
  const onChange = useLatestCallback(isReadOnly ? undefined : props.onChange);

  // The control is chosen once, so that it does not change while someone types.
  const [sample, setSample] = useState<Json | undefined>(value);
  const choice = chooseControl(declared, sample, onBroken !== undefined);
  if (value !== sample && needsAnotherControl(choice, sample, value)) setSample(value);
  const { Control, field } = choice;
  const { hasChildren, nests } = fieldTypeOf(field);
  const isShared = collection.locales !== null && declared.shared === true;

  // Nested fields show their own problems. Any other control also stands for what is inside its value.
  const problem = problems.find((each) => (nests ? each.field === path : isWithin(each.field, path)));
  return (
    <fieldset
      role="presentation"
      className={declared.required && !declared.autoincrement ? 'record-field required' : 'record-field'}
      data-field={path}
      // A block must still open to be read.
      disabled={isReadOnly && !nests}
    >
      {hasChildren ? (
        <Children
          label={field.label}
          parent={{ collection: collection.name, id, field: name }}
          collection={field.collection ?? name}
        />
      ) : (
        createElement(Control, {
          ...{ ...props, path, field, onChange },
          label: field.label,
          hint: isShared ? (
            <>
              <span className="badge accent">Same in every language</span> {hintFor(field, value)}
            </>
          ) : (
            hintFor(field, value)
          ),
          error: problem?.message[0],
          isPrivate: collection.isForm,
        })
      )}
    </fieldset>
  );
}
