import type { ReactNode } from 'react';
import { TextField } from '../../ui/fields.tsx';

export function PasswordField(props: { value: string; onChange: (value: string) => void }): ReactNode {
  return (
    <TextField
      label="Your password"
      type="password"
      autoComplete="current-password"
      required
      autoFocus
      {...props}
    />
  );
}
