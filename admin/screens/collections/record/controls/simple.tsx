import { useState, type ReactNode } from 'react';
import type { Json } from '../../../../../data/json.ts';
import { CheckGroup } from '../../../../ui/check-group.tsx';
import { Checkbox, Notes, SelectField, TextArea, TextField } from '../../../../ui/fields.tsx';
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
export function input({
  parse = String,
  format = String,
  hint: usualHint,
  ...attributes
}: InputOptions): Control {
  return function Input({ label, field, value, error, hint = usualHint, onChange }) {
    return (
      <TextField
        autoComplete="off"
        {...{ label, error, hint, ...attributes }}
        required={field.required && !field.autoincrement}
        placeholder={field.autoincrement ? 'Numbered automatically' : undefined}
        value={textOf(value) && format(textOf(value))}
        onChange={(text) => onChange(text === '' ? undefined : parse(text))}
      />
    );
  };
}

/** Text of no declared type may be a paragraph, and is taken for one when it is longer than this. */
const MAX_LINE_LENGTH = 120;

export function Text({ label, field, value, error, hint, onChange }: ControlProps): ReactNode {
  const text = textOf(value);
  const [hasLines, setHasLines] = useState(field.type === undefined && text.length > MAX_LINE_LENGTH);
  // An `<input>` would drop the line breaks of a stored value.
  if (!hasLines && /[\r\n]/.test(text)) setHasLines(true);
  const props = { label, error, hint, onChange, required: field.required, value: text };
  return field.multiline || hasLines ? <TextArea {...props} className="lines" /> : <TextField {...props} />;
}

export function Bool({ label, value, error, hint, onChange }: ControlProps): ReactNode {
  return (
    <div className="field">
      <Checkbox label={label} value={value === true} onChange={onChange} />
      <Notes {...{ error, hint }} />
    </div>
  );
}

export function Option({ label, field, value, error, hint, onChange }: ControlProps): ReactNode {
  const { options = [], required, many } = field;
  if (many) {
    const chosen = [value].flat().filter((each) => typeof each === 'string' || typeof each === 'number');
    return <CheckGroup {...{ label, error, hint, options, onChange }} value={chosen} />;
  }
  const choose = (text: string): void => onChange(options.find((option) => String(option) === text));
  return (
    <SelectField
      {...{ label, error, hint, required }}
      options={['', ...options.map(String)]}
      value={textOf(value)}
      onChange={choose}
    />
  );
}
