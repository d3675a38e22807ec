import { useState, type ReactNode } from 'react';
import { TextField, type Labelled } from './fields.tsx';

type Props = Labelled & {
  value: readonly string[];
  onChange: (value: string[]) => void;
  placeholder?: string;
};

/** A text field for a comma-separated list. */
export function ListField({ value, onChange, ...props }: Props): ReactNode {
  const [typed, setTyped] = useState('');
  const text = membersOf(typed).join() === value.join() ? typed : value.join(', ');
  const change = (next: string): void => {
    setTyped(next);
    onChange(membersOf(next));
  };
  return <TextField {...props} value={text} onChange={change} />;
}

function membersOf(text: string): string[] {
  return text
    .split(',')
    .map((member) => member.trim())
    .filter(Boolean);
}
