import type { ReactNode } from 'react';
import type { Output } from '../../../api/client.ts';
import { Badge } from '../../../ui/notice.tsx';

type Props = Pick<Output<'POST /draft'>, 'status' | 'schedules'> & { isPublished: boolean };

/** Whether visitors see a record, and what waits to happen to it. */
export function RecordStatusBadge({ status, schedules, isPublished }: Props): ReactNode {
  return (
    <span className="row tight">
      {isPublished && <Badge tone="good">Published</Badge>}
      {status === 'draft' && <Badge>Draft</Badge>}
      {status === 'changed' && <Badge tone="warn">Unpublished changes</Badge>}
      {status === 'scheduled' && <Badge tone="accent">Scheduled</Badge>}
      {schedules.some(({ error }) => error !== null) && <Badge tone="danger">Schedule failed</Badge>}
    </span>
  );
}
