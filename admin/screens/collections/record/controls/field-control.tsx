import { createElement, useState, type ReactNode } from 'react';
import { editingTypeOf } from '../../field-types/registry.ts';
import type { ControlProps } from './control.ts';
import { JsonValue } from './json-value.tsx';

/** The control for a field's type. A value that this control would corrupt is edited as JSON instead. */
export function FieldControl(props: ControlProps): ReactNode {
  const { field } = props;
  // The first value decides, so that the control does not change while someone types.
  const [first] = useState(props.value);
  const { Control, editsStructures } = editingTypeOf(field, first);
  const isStructured = field.many === true || (typeof first === 'object' && first !== null);
  return createElement(isStructured && !editsStructures?.(field) ? JsonValue : Control, props);
}
