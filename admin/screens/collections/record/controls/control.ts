import type { ComponentType, ReactNode } from 'react';
import type { Field } from '../../../../../data/collections/definition.ts';
import type { Json } from '../../../../../data/json.ts';

export interface ControlProps {
  label: string;
  field: Field;
  value: Json | undefined;
  error: string | undefined;
  /** The field's help and its counter. */
  hint?: ReactNode;
  /** Undefined removes the field from the record. */
  onChange: (value: Json | undefined) => void;
  /** Text that is not JSON yet. It is part of the edit, so that it is kept, and stops a save. */
  broken?: string | undefined;
  onBroken?: (text: string) => void;
  /** Files that are uploaded here must not be served to visitors. */
  isPrivate?: boolean;
  /** The form disables inputs and buttons itself. This is for a control that has neither, such as rich text. */
  isReadOnly?: boolean;
}

export type Control = ComponentType<ControlProps>;

export function textOf(value: Json | undefined): string {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}
