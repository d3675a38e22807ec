import { createElement } from 'react';
import { DateTimeField } from '../../../../ui/date-time-field.tsx';
import { formatDate } from '../../../../ui/format.ts';
import { textOf } from '../../record/controls/control.ts';
import type { AdminFieldType } from '../field-type.ts';
import { date } from './date.ts';

export const datetime: AdminFieldType = {
  ...date,
  label: 'Date and time',
  Control: ({ label, field, value, error, hint, onChange }) =>
    createElement(DateTimeField, {
      label,
      error,
      hint,
      onChange,
      required: field.required,
      value: textOf(value) || undefined,
    }),
  format: formatDate,
  filterHint: 'Write a time as 2025-12-31 18:30, in the site’s time zone.',
  formControl: { input: 'type="datetime-local"' },
};
