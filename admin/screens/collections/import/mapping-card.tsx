import type { ReactNode } from 'react';
import type { ColumnReport } from '../../../../data/import/reader.ts';
import { useIsDeveloper } from '../../../shell/workspace.ts';
import { Checkbox, SelectField } from '../../../ui/fields.tsx';
import { Card } from '../../../ui/layout.tsx';
import { Table } from '../../../ui/table.tsx';
import type { Collection } from '../collection.ts';
import { fieldLabelOf } from '../label.ts';
import type { ImportSettings } from './send-import.ts';

export interface SettingsProps {
  collection: Collection;
  settings: ImportSettings;
  onChange: (changes: ImportSettings) => void;
}

const KINDS: Record<NonNullable<ColumnReport['readAs']>, string> = {
  text: 'text',
  number: 'number',
  bool: 'yes or no',
  date: 'date',
  time: 'time',
  id: 'reference',
  literal: 'as it is',
};

export function MappingCard({
  collection,
  settings,
  onChange,
  columns,
}: SettingsProps & { columns: ColumnReport[] }): ReactNode {
  const { map = {}, text = [] } = settings;
  const declared = Object.keys(collection.fields);
  // The ids and timestamps of an exported file need no decision.
  const shown = useIsDeveloper() ? columns : columns.filter(({ field }) => !field.startsWith('_'));
  return (
    <Card title="Columns" about="Map each column of the file to a field.">
      <Table label="Columns" headings={['Column', 'Examples', 'Field', 'Read as', 'Keep as text']}>
        {shown.map(({ heading, field, readAs, examples }) => {
          const chosen = Object.hasOwn(map, heading) ? (map[heading] ?? '') : field;
          const others = [...new Set([field, heading])].filter(
            (name) => name !== '' && !declared.includes(name),
          );
          return (
            <tr key={heading} className="mapping">
              <td>
                <strong>{heading}</strong>
              </td>
              <td className="muted">{examples.join(', ')}</td>
              <td>
                <SelectField
                  label={`Field for ${heading}`}
                  hidesLabel
                  options={[
                    ...declared.map((name) => [name, fieldLabelOf(collection, name)] as const),
                    ...others.map((name) => [name, `${name} (a new field)`] as const),
                    ['', 'Leave it out'],
                  ]}
                  value={chosen}
                  onChange={(next) => onChange({ map: { ...map, [heading]: next } })}
                />
              </td>
              <td className="muted">{chosen === '' ? '–' : KINDS[readAs ?? 'literal']}</td>
              <td>
                <Checkbox
                  label={`Keep ${heading} as text`}
                  hidesLabel
                  disabled={chosen === '' || declared.includes(chosen)}
                  value={text.includes(heading)}
                  onChange={(isOn) =>
                    onChange({ text: isOn ? [...text, heading] : text.filter((other) => other !== heading) })
                  }
                />
              </td>
            </tr>
          );
        })}
      </Table>
    </Card>
  );
}
