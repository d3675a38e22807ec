// These stand for a value that no control can edit without harm. It is saved as it is.
import type { ReactNode } from 'react';
import { Button } from '../../../../ui/button.tsx';
import { FieldGroup } from '../../../../ui/field-group.tsx';
import { useToast } from '../../../../ui/toast.tsx';
import { isBlank } from '../values.ts';
import type { ControlProps } from './control.ts';

/** For data that is not meant for people, such as ids. */
export function KeptValue({ label, value, error, hint }: ControlProps): ReactNode {
  return (
    <FieldGroup {...{ label, error, hint }}>
      <p className="kept-value muted">
        Your developer looks after this.{' '}
        {isBlank(value) ? 'It is empty.' : 'It stays as it is when you save.'}
      </p>
    </FieldGroup>
  );
}

/** For a value that was stored before its field was given another type. */
export function MismatchedValue({ label, value, error, hint, onChange }: ControlProps): ReactNode {
  const toast = useToast();
  function clear(): void {
    onChange(undefined);
    toast(`Cleared ${label}`, 'good', () => onChange(value));
  }
  return (
    <FieldGroup {...{ label, error, hint }}>
      <div className="kept-value row">
        <p className="grow muted">
          This was saved in an older form, which cannot be shown here. It stays as it is unless you clear it.
        </p>
        <Button onClick={clear}>Clear it</Button>
      </div>
    </FieldGroup>
  );
}
