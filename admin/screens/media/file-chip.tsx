import type { ReactNode } from 'react';
import { useApi } from '../../api/hooks.ts';
import { DownloadButton } from '../../ui/download-button.tsx';
import { formatBytes } from '../../ui/format.ts';
import { bytesUrlOf } from './addresses.ts';
import { Thumbnail } from './thumbnail.tsx';

/** A file that a form's submission refers to. */
export function FileChip({ id }: { id: string }): ReactNode {
  const { data: file } = useApi('GET /media/file', { id });
  return (
    <li className="chip">
      {file && <Thumbnail file={file} size="t" />}
      <span className="grow clipped">{file === null ? 'Deleted file' : file?.origname}</span>
      {file && <span className="note">{formatBytes(file.size)}</span>}
      {file && <DownloadButton label={`Download ${file.origname}`} href={bytesUrlOf(file)} />}
    </li>
  );
}
