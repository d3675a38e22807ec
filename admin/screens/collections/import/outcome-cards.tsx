import type { ReactNode } from 'react';
import type { RowProblem } from '../../../../data/import/problems.ts';
import type { ImportReport } from '../../../../data/import/report.ts';
import { useIsDeveloper } from '../../../shell/workspace.ts';
import { counted } from '../../../ui/format.ts';
import { Card } from '../../../ui/layout.tsx';
import { Table } from '../../../ui/table.tsx';
import { RecordCells } from '../cell.tsx';
import type { Collection } from '../collection.ts';
import { fieldLabelOf } from '../label.ts';
import { namingControls } from './reading-card.tsx';

export function ProblemsCard({ problems }: { problems: RowProblem[] }): ReactNode {
  const isDeveloper = useIsDeveloper();
  return (
    <Card
      title={counted(problems.length, 'problem')}
      about="Fix the file, or change the columns and options below."
    >
      <Table label="Problems" headings={['Row', 'Column', 'Problem']}>
        {problems.map(({ row, column, message: [text, code] }, index) => (
          <tr key={index} className="import-problem">
            <td>{row}</td>
            <td>{column}</td>
            <td className="error wraps">
              {code === 'PATTERN' && !isDeveloper
                ? 'This is not written in the expected way.'
                : namingControls(text)}
            </td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}

export function PreviewCard({
  collection,
  report,
}: {
  collection: Collection;
  report: ImportReport;
}): ReactNode {
  const isDeveloper = useIsDeveloper();
  const fields = [...new Set(report.columns.map(({ field }) => field))].filter(
    (name) => name !== '' && (isDeveloper || !name.startsWith('_')),
  );
  return (
    <Card title="Preview" about="The first records, as they would be stored.">
      <Table
        label="Preview"
        headings={isDeveloper ? fields : fields.map((name) => fieldLabelOf(collection, name))}
      >
        {report.sample.map((record, index) => (
          <tr key={index}>
            <RecordCells collection={collection} columns={fields} record={record} />
          </tr>
        ))}
      </Table>
    </Card>
  );
}
