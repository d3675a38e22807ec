import { wallClockOf } from '../../../../ui/site-time.ts';
import { input } from '../../record/controls/simple.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const date: AdminFieldType = {
  label: 'Date',
  settings: ['default', 'many'],
  Control: input({ type: 'date', format: dayOf }),
  format: dayOf,
  filterHint: 'Write a date as 2025-12-31.',
  formControl: { input: 'type="date"' },
};

/** A day is stored as its midnight in UTC. Any other instant stands for its day in the site's time zone. */
function dayOf(stored: string | number): string {
  const text = String(stored);
  return (/T(?!00:00:00(\.000)?Z).*Z$/.test(text) ? wallClockOf(text) : text).slice(0, 10);
}
