import type { ReactNode } from 'react';
import { SelectField, TextField } from '../../../ui/fields.tsx';
import { Card } from '../../../ui/layout.tsx';
import type { SettingsProps } from './mapping-card.tsx';

type Setting = 'upsert' | 'dateOrder' | 'decimal' | 'delimiter' | 'encoding' | 'headerRow' | 'sheet';
type Choices = Record<string, string>;

const CHOICES: [Setting, label: string, Choices][] = [
  ['dateOrder', 'Date order', { dmy: 'Day first: 31/12/2026', mdy: 'Month first: 12/31/2026' }],
  ['decimal', 'Decimal mark', { point: 'Point: 1,234.50', comma: 'Comma: 1.234,50' }],
  ['delimiter', 'Delimiter', { ',': 'Comma', ';': 'Semicolon', tab: 'Tab', '|': 'Pipe' }],
  ['encoding', 'Encoding', { 'utf-8': 'UTF-8', 'utf-16le': 'UTF-16', 'windows-1252': 'Windows-1252' }],
];

const TITLES: Partial<Record<string, string>> = { upsert: 'Existing records', map: 'Columns' };

/** The server's messages name an option by its flag, and here it has a control. */
export function namingControls(message: string): string {
  return message
    .replace(
      /--(date-order|header-row|decimal|delimiter|encoding|sheet|upsert|map)\b( \(over HTTP, \w+\))?/g,
      (_flag, name: string) =>
        `“${TITLES[name] ?? name.charAt(0).toUpperCase() + name.slice(1).replace('-', ' ')}”`,
    )
    .replace('dmy or mdy', 'day first or month first');
}

export function ReadingCard({ collection, settings, onChange }: SettingsProps): ReactNode {
  const control = (name: Setting): { value: string; onChange: (text: string) => void } => ({
    value: (settings[name] ?? '') as string,
    onChange: (text) => onChange({ [name]: text || undefined }),
  });
  const unique = Object.entries(collection.fields).filter(([, field]) => field.unique ?? field.autoincrement);
  const matches = [
    ['_id', 'Update those that were exported from here'] as const,
    ...unique.map(([name, { label }]) => [name, `Update those with the same “${label}”`] as const),
  ];

  return (
    <Card title="Options" about="Options that you do not set are detected from the file.">
      <div className="columns">
        <SelectField
          label="Existing records"
          options={[['', 'Only add new ones'], ...matches]}
          {...control('upsert')}
        />
        {CHOICES.map(([name, label, choices]) => (
          <SelectField
            key={name}
            label={label}
            options={[['', 'Automatic'], ...Object.entries(choices)]}
            {...control(name)}
          />
        ))}
        <TextField
          label="Header row"
          type="number"
          min={1}
          placeholder="Automatic"
          {...control('headerRow')}
        />
        <TextField label="Sheet" placeholder="Automatic" {...control('sheet')} />
      </div>
    </Card>
  );
}
