import type { ReactNode } from 'react';
import { Button } from '../../ui/button.tsx';
import { DownloadButton } from '../../ui/download-button.tsx';
import { Snippet } from '../../ui/snippet.tsx';

export function RecoveryCodes({ codes, onDone }: { codes: string[]; onDone: () => void }): ReactNode {
  const text = codes.join('\n');
  return (
    <>
      <p role="status">
        If you lose your phone, each of these codes signs you in once, with your password. Keep them somewhere
        safe: they are not shown again.
      </p>
      <Snippet title="Recovery codes" text={text} />
      <div className="row">
        <Button variant="primary" onClick={onDone}>
          I have saved them
        </Button>
        <DownloadButton
          href={`data:text/plain,${encodeURIComponent(`${text}\n`)}`}
          download="pagehook-recovery-codes.txt"
          autoFocus
        >
          Download
        </DownloadButton>
      </div>
    </>
  );
}
