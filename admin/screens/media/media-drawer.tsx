import { FileQuestion } from 'lucide-react';
import type { ReactNode } from 'react';
import { call, urlOf } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { DownloadButton } from '../../ui/download-button.tsx';
import { formatBytes, formatDate } from '../../ui/format.ts';
import { Notice } from '../../ui/notice.tsx';
import { Snippet } from '../../ui/snippet.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Thumbnail, type MediaFile } from './thumbnail.tsx';

export function MediaDrawer({ id, onClose }: { id: string; onClose: () => void }): ReactNode {
  const file = useApi('GET /media/file', { id });
  const remove = useRemoval(() => ({
    title: 'Delete this file?',
    body: 'Records and pages that refer to it lose it. This cannot be undone.',
    confirm: 'Delete file',
    remove: () => call('DELETE /media', { id }).then(onClose),
    successMessage: 'File deleted',
  }));
  const footer = file.data && (
    <>
      <div className="grow">
        <Button variant="quiet" onClick={() => remove.run()}>
          Delete
        </Button>
      </div>
      <DownloadButton href={urlOf('GET /media/bytes', { id })}>Download</DownloadButton>
    </>
  );
  return (
    <Dialog title={file.data?.origname ?? 'File'} size="drawer" onClose={onClose} footer={footer}>
      <Loaded query={file}>
        {(found) =>
          found ? <Details file={found} /> : <Empty icon={FileQuestion} title="There is no such file" />
        }
      </Loaded>
    </Dialog>
  );
}

function Details({ file }: { file: MediaFile }): ReactNode {
  const path = `/media/${file._id}`;
  return (
    <>
      <Thumbnail file={file} size="w" />
      <dl className="facts">
        <dt>Type</dt>
        <dd>{file.mediatype}</dd>
        <dt>Size</dt>
        <dd>{formatBytes(file.size)}</dd>
        <dt>Uploaded</dt>
        <dd>{formatDate(file._created)}</dd>
      </dl>
      {file.isPrivate ? (
        <Notice tone="accent">
          This file is private: only the admin and a full-access API key can fetch it.
        </Notice>
      ) : (
        <Snippet title="URL" text={path} />
      )}
      {!file.isPrivate && file.mediatype.startsWith('image/') && (
        <Snippet title="In a page, 640 px wide" text={`<img src="${path}?s=w" alt="">`} />
      )}
    </>
  );
}
