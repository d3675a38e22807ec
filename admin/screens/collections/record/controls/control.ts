import type { ComponentType, ReactNode } from 'react';
import type { FormField } from '../../../../../data/collections/labels.ts';
import type { Json } from '../../../../../data/json.ts';

export interface ControlProps {
  label: string;
  field: FormField;
  /** Where the value is in its record, such as `sections.2.text`. */
  path: string;
  value: Json | undefined;
  error: string | undefined;
  /** The field's help and its counter. */
  hint?: ReactNode;
  /** Undefined removes the field from the record. */
  onChange: (value: Json | undefined) => void;
  /** Text that is not JSON yet. It is part of the edit, so that it is kept, and stops a save. */
  broken?: string | undefined;
  onBroken?: ((text: string) => void) | undefined;
  /** Files that are uploaded here must not be served to visitors. */
  isPrivate?: boolean;
  /** The form disables inputs and buttons itself. This is for a control that has neither, such as rich text. */
  isReadOnly?: boolean;
}

export type Control = ComponentType<ControlProps>;

export function textOf(value: Json | undefined): string {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}
