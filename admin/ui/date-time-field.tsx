import { useState, type ReactNode } from 'react';
import { TextField, type Labelled } from './fields.tsx';
import { instantOf, siteTimezone, wallClockOf } from './site-time.ts';

interface Props extends Labelled {
  /** An instant as ISO text, or undefined while the control is empty. */
  value: string | undefined;
  onChange: (value: string | undefined) => void;
  required?: boolean | undefined;
}

/** Edits an instant on the site's clock, and names that time zone. */
export function DateTimeField({ value, onChange, hint, ...props }: Props): ReactNode {
  // On the way to another time, the user may pass one that daylight saving skips. It must not change under them.
  const [typed, setTyped] = useState('');
  const shown = value !== undefined && instantOf(typed) === value ? typed : wallClockOf(value ?? '');
  return (
    <TextField
      {...props}
      type="datetime-local"
      max="9999-12-31T23:59"
      hint={
        <>
          In the site’s time zone, {siteTimezone().replaceAll('_', ' ')}. {hint}
        </>
      }
      value={shown}
      onChange={(text) => {
        setTyped(text);
        onChange(instantOf(text));
      }}
    />
  );
}
