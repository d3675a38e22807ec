import { useState, type ReactNode } from 'react';
import { urlOf } from '../../api/client.ts';
import { useIsDeveloper } from '../../shell/workspace.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { DownloadButton } from '../../ui/download-button.tsx';
import { SelectField } from '../../ui/fields.tsx';
import { counted } from '../../ui/format.ts';
import type { Collection } from './collection.ts';
import type { View } from './use-view.ts';

/** The first two are the spreadsheets that editors are offered. */
const FORMATS = [
  ['csv', 'CSV'],
  ['xlsx', 'Excel (xlsx)'],
  ['tsv', 'TSV'],
  ['json', 'JSON'],
  ['jsonl', 'JSON Lines'],
] as const;

export function ExportDialog({
  collection,
  view: { matching, publishedTotal: total },
  onClose,
}: {
  collection: Collection;
  view: View;
  onClose: () => void;
}): ReactNode {
  const [format, setFormat] = useState<(typeof FORMATS)[number][0]>('csv');
  const formats = useIsDeveloper() ? FORMATS : FORMATS.slice(0, 2);
  const isNarrowed = matching.search !== '' || Object.keys(matching.query).length > 0;
  const footer = (
    <>
      <Button onClick={onClose}>Close</Button>
      <DownloadButton variant="primary" href={urlOf('GET /export', { ...matching, format })}>
        Download
      </DownloadButton>
    </>
  );
  return (
    <Dialog
      title={`Export ${total === undefined ? 'records' : counted(total, 'record')}`}
      onClose={onClose}
      footer={footer}
    >
      <SelectField
        label="Format"
        hint={`The file holds ${isNarrowed ? 'what your search and filter match' : 'the whole collection'}, and imports back to the same records.${collection.hasDrafts ? ' Drafts are left out.' : ''}`}
        options={formats}
        value={format}
        onChange={setFormat}
      />
    </Dialog>
  );
}
