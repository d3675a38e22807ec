import { useState, type ReactNode } from 'react';
import type { SiteImportReport } from '../../../../server/sites/lifecycle/import-site.ts';
import { send } from '../../../api/client.ts';
import { followProgress } from '../../../api/progress.ts';
import { Dialog } from '../../../ui/dialog.tsx';
import { TextField } from '../../../ui/fields.tsx';
import { FormDialog } from '../../../ui/form-dialog.tsx';
import { counted } from '../../../ui/format.ts';
import { Notice } from '../../../ui/notice.tsx';

type Counts = Pick<SiteImportReport, 'records' | 'files'>;

const describe = ({ records, files }: Counts): string =>
  `${counted(records, 'record')} and ${counted(files, 'file')}`;

interface Props {
  file: File;
  onImported: (report: SiteImportReport) => void;
  onClose: () => void;
}

export function ImportSite({ file, onImported, onClose }: Props): ReactNode {
  const [name, setName] = useState('');
  const [from, setFrom] = useState('');
  const [passphrase, setPassphrase] = useState('');
  const [progress, setProgress] = useState<Counts>();

  async function upload(): Promise<void> {
    const input = { filename: file.name, name: name || undefined, from: from || undefined };
    const headers = { 'Pagehook-Passphrase': encodeURIComponent(passphrase) };
    const response = await send('POST /sites/import', input, { file, headers });
    const report = await followProgress<SiteImportReport>(response, setProgress).finally(() =>
      setProgress(undefined),
    );
    if (!report)
      throw new Error('The connection was lost. Unless the site is in the list, nothing was imported.');
    onImported(report);
  }

  return (
    <FormDialog title={`Import ${file.name}`} submit="Import" onSubmit={upload} onClose={onClose}>
      <TextField
        label="Name"
        hint="Leave it empty to keep the name that the site had."
        value={name}
        onChange={setName}
      />
      <TextField
        label="Site to take from a backup"
        hint="Only for a full backup that holds several sites."
        value={from}
        onChange={setFrom}
      />
      <TextField
        label="Passphrase"
        type="password"
        hint="The one that the site was exported with, if any. For another server's backup, that server's secret."
        value={passphrase}
        onChange={setPassphrase}
      />
      <p className="note" role="status">
        {progress && `Written so far: ${describe(progress)}`}
      </p>
    </FormDialog>
  );
}

export function ImportedSite({
  report,
  onClose,
}: {
  report: SiteImportReport;
  onClose: () => void;
}): ReactNode {
  return (
    <Dialog title={`Imported ${report.name}`} onClose={onClose}>
      <p>It has {describe(report)}.</p>
      {report.warnings.map((warning) => (
        <Notice key={warning} tone="warn">
          {warning}
        </Notice>
      ))}
    </Dialog>
  );
}
