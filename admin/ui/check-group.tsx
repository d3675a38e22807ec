import type { ReactNode } from 'react';
import { Checkbox } from './fields.tsx';
import { FieldGroup } from './field-group.tsx';

interface Props<Value> {
  label: string;
  hint?: ReactNode;
  error?: string | undefined;
  options: readonly Value[];
  value: readonly Value[];
  onChange: (value: Value[]) => void;
}

/** A group of checkboxes. A value that is not among the options is shown too, until it is unchecked. */
export function CheckGroup<Value extends string | number>(props: Props<Value>): ReactNode {
  const { options, value, onChange, ...labelled } = props;
  return (
    <FieldGroup {...labelled}>
      <div className="row check-group">
        {[...new Set([...options, ...value])].map((option) => (
          <Checkbox
            key={option}
            label={String(option)}
            value={value.includes(option)}
            onChange={(isOn) => onChange(isOn ? [...value, option] : value.filter((each) => each !== option))}
          />
        ))}
      </div>
    </FieldGroup>
  );
}
