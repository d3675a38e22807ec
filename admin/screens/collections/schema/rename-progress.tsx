import type { ReactNode } from 'react';
import { useApi } from '../../../api/hooks.ts';
import { Notice } from '../../../ui/notice.tsx';

const POLL_MS = 1000;

/** Shown while the data of a rename is being moved. */
export function RenameProgress(): ReactNode {
  const { data } = useApi('GET /collection/rename', undefined, {
    refetchInterval: (progress) => (progress ? POLL_MS : 0),
  });
  if (!data) return null;
  const { done, total } = data;
  return (
    <Notice tone="accent">
      <div className="row">
        <progress
          aria-label="Progress of the rename"
          max={total || undefined}
          value={total ? done : undefined}
        />
        <span className="grow">
          The rename is saved, and its data is being moved
          {total > 0 && `: ${Math.floor((done / total) * 100)}%`}. You can leave this screen.
        </span>
      </div>
    </Notice>
  );
}
