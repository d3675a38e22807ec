import { useId, type ReactNode } from 'react';
import { Notes, type Labelled } from './fields.tsx';

/** Like `Field`, but for several controls. */
export function FieldGroup({ label, hint, error, children }: Labelled & { children: ReactNode }): ReactNode {
  const id = useId();
  const note = error ?? hint;
  return (
    <div
      className="field"
      role="group"
      aria-labelledby={id}
      aria-describedby={note ? `${id}note` : undefined}
    >
      <span id={id} className="label">
        {label}
      </span>
      {children}
      <Notes id={`${id}note`} {...{ error, hint }} />
    </div>
  );
}
