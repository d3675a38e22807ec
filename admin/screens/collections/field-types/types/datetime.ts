import { formatDate } from '../../../../ui/format.ts';
import { input } from '../../record/controls/simple.tsx';
import type { AdminFieldType } from '../field-type.ts';
import { date } from './date.ts';

export const datetime: AdminFieldType = {
  ...date,
  label: 'Date and time',
  Control: input({ type: 'datetime-local', parse: instantOf, format: localTimeOf }),
  format: formatDate,
  formControl: { input: 'type="datetime-local"' },
};

function instantOf(local: string): string {
  return Number.isNaN(Date.parse(local)) ? local : new Date(local).toISOString();
}

function localTimeOf(iso: string): string {
  const date = new Date(iso);
  if (Number.isNaN(date.getTime())) return '';
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}
