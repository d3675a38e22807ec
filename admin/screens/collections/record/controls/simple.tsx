import type { ReactNode } from 'react';
import type { Json } from '../../../../../data/json.ts';
import { CheckGroup } from '../../../../ui/check-group.tsx';
import { Checkbox, SelectField, TextArea, TextField } from '../../../../ui/fields.tsx';
import { textOf, type Control, type ControlProps } from './control.ts';

interface InputOptions {
  type: string;
  step?: string;
  autoComplete?: string;
  hint?: string;
  /** Turns the input's text into the field's value. */
  parse?: (text: string) => Json;
  /** Turns the field's value into the input's text. */
  format?: (stored: string) => string;
}

/** A control that is a single `<input>`. */
export function input({ parse = String, format = String, ...attributes }: InputOptions): Control {
  return function Input({ label, field, value, error, onChange }) {
    return (
      <TextField
        autoComplete="off"
        {...{ label, error, ...attributes }}
        required={field.required && !field.autoincrement}
        placeholder={field.autoincrement ? 'Numbered automatically' : undefined}
        value={textOf(value) && format(textOf(value))}
        onChange={(text) => onChange(text === '' ? undefined : parse(text))}
      />
    );
  };
}

export function Text({ label, field, value, error, onChange }: ControlProps): ReactNode {
  return (
    <TextArea {...{ label, error, onChange }} rows={1} required={field.required} value={textOf(value)} />
  );
}

export function Bool({ label, value, error, onChange }: ControlProps): ReactNode {
  return (
    <div className="field">
      <Checkbox label={label} value={value === true} onChange={onChange} />
      {error && <p className="note error">{error}</p>}
    </div>
  );
}

export function Option({ label, field, value, error, onChange }: ControlProps): ReactNode {
  const { options = [], required, many } = field;
  if (many) {
    const chosen = [value].flat().filter((each) => typeof each === 'string' || typeof each === 'number');
    return <CheckGroup {...{ label, error, options, onChange }} value={chosen} />;
  }
  const choose = (text: string): void => onChange(options.find((option) => String(option) === text));
  return (
    <SelectField
      {...{ label, error, required }}
      options={['', ...options.map(String)]}
      value={textOf(value)}
      onChange={choose}
    />
  );
}
