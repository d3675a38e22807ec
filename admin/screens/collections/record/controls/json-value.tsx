import { useState, type ReactNode } from 'react';
import type { Json } from '../../../../../data/json.ts';
import { TextArea } from '../../../../ui/fields.tsx';
import { formatJson } from '../../../../ui/format.ts';
import type { ControlProps } from './control.ts';

/** A developer's control for the type json, and for any value that has no control of its own. */
export function JsonValue({
  label,
  field,
  value,
  error,
  hint,
  onChange,
  broken,
  onBroken,
}: ControlProps): ReactNode {
  // Keeps the user's own formatting for as long as the text parses to `value`.
  const [typed, setTyped] = useState('');
  const isAsTyped = JSON.stringify(parse(typed)) === JSON.stringify(value);
  const text = broken ?? (isAsTyped ? typed : value === undefined ? '' : formatJson(value));

  function change(next: string): void {
    setTyped(next);
    const parsed = parse(next);
    if (parsed === undefined && next.trim() !== '') onBroken?.(next);
    else onChange(parsed);
  }

  return (
    <TextArea
      label={label}
      hint={hint}
      className="code"
      rows={1}
      spellCheck={false}
      required={field.required}
      placeholder={field.many ? '[]' : 'JSON'}
      error={broken === undefined ? error : 'This is not valid JSON.'}
      value={text}
      onChange={change}
    />
  );
}

function parse(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}
