import type { ReactNode } from 'react';
import type { Output } from '../../../api/client.ts';
import { Badge } from '../../../ui/notice.tsx';

type Props = Pick<Output<'POST /draft'>, 'status' | 'schedules' | 'review'> & { isPublished: boolean };

/** Whether visitors see a record, and what waits to happen to it. */
export function RecordStatusBadge({ status, schedules, review, isPublished }: Props): ReactNode {
  return (
    <span className="row tight">
      {isPublished && <Badge tone="good">Published</Badge>}
      {review?.state === 'submitted' && <Badge tone="accent">Waiting for review</Badge>}
      {review?.state === 'returned' && <Badge tone="warn">Sent back</Badge>}
      {status === 'draft' && !review && <Badge>Draft</Badge>}
      {status === 'changed' && !review && <Badge tone="warn">Unpublished changes</Badge>}
      {status === 'scheduled' && <Badge tone="accent">Scheduled</Badge>}
      {schedules.some(({ error }) => error !== null) && <Badge tone="danger">Schedule failed</Badge>}
    </span>
  );
}
