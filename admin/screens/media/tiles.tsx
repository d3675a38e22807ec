import type { ReactNode } from 'react';
import { formatBytes } from '../../ui/format.ts';
import type { MediaFile } from './addresses.ts';
import { Thumbnail } from './thumbnail.tsx';

export function Tiles({
  files,
  onOpen,
}: {
  files: MediaFile[];
  onOpen: (file: MediaFile) => void;
}): ReactNode {
  return (
    <ul className="tiles" aria-label="Files">
      {files.map((file) => (
        <li key={file._id}>
          <button type="button" className="tile" title={file.origname} onClick={() => onOpen(file)}>
            <Thumbnail file={file} size="w" />
            <span className="clipped">{file.origname}</span>
            <span className="note">
              {formatBytes(file.size)}
              {file.isPrivate && ' · Private'}
            </span>
          </button>
        </li>
      ))}
    </ul>
  );
}
