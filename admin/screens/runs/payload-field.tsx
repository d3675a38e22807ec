import type { ReactNode } from 'react';
import { TextArea } from '../../ui/fields.tsx';

interface Props {
  label: string;
  value: string;
  onChange: (text: string) => void;
}

export function PayloadField(props: Props): ReactNode {
  return <TextArea className="code tall" placeholder="{}" hint="As JSON. It may be left empty." {...props} />;
}

export function payloadOf(text: string): unknown {
  try {
    return JSON.parse(text.trim() || '{}');
  } catch (cause) {
    throw new Error(`This is not valid JSON: ${(cause as Error).message}`, { cause });
  }
}
