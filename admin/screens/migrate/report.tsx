import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { labelOf } from '../../../data/text/label.ts';
import { describeReport, type MigrationReport } from '../../../server/migrate/report.ts';
import { Button, LinkButton } from '../../ui/button.tsx';
import { formatCount } from '../../ui/format.ts';
import { Card } from '../../ui/layout.tsx';
import { Table } from '../../ui/table.tsx';
import { saveFile } from '../../ui/save-file.ts';

/** The saved report has them all. */
const MAX_PLACES = 50;

export function Report({ report }: { report: MigrationReport }): ReactNode {
  const { dryRun, counts, states, notes } = report;
  const division = `${formatCount(states.published)} published, ${formatCount(states.scheduled)} scheduled and ${formatCount(states.draft)} in draft`;
  return (
    <>
      <Card
        title={dryRun ? 'What would arrive' : 'What has arrived'}
        about={`${dryRun ? 'Nothing was written or downloaded. ' : ''}The export's posts and pages: ${division}.`}
        actions={!dryRun && <LinkButton href="/collections/posts">See the posts</LinkButton>}
      >
        <Table label="Totals" headings={['Content', 'New', 'Updated', 'Unchanged', 'Left behind']}>
          {Object.entries(counts).map(([kind, { created, updated, unchanged, failed }]) => (
            <tr key={kind}>
              <td>{labelOf(kind)}</td>
              {[created, updated, unchanged, failed].map((count, index) => (
                <td key={index}>{formatCount(count)}</td>
              ))}
            </tr>
          ))}
        </Table>
      </Card>
      {notes.length > 0 && (
        <Card
          title="To check"
          about="What is left behind or changed, and where it is in the export."
          actions={
            <Button icon={Download} onClick={() => save(report)}>
              Save the report
            </Button>
          }
        >
          {notes.map(({ message, places }) => (
            <details key={message}>
              <summary>
                {message} ({formatCount(places.length)})
              </summary>
              <ul className="note">
                {places.slice(0, MAX_PLACES).map((place, index) => (
                  <li key={index}>{place}</li>
                ))}
                {places.length > MAX_PLACES && <li>Save the report to see the others.</li>}
              </ul>
            </details>
          ))}
        </Card>
      )}
    </>
  );
}

function save(report: MigrationReport): void {
  saveFile(new Blob([describeReport(report)], { type: 'text/plain' }), 'migration.txt');
}
