import type { UseQueryResult } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import type { JsonObject } from '../../../data/json.ts';
import { useApi } from '../../api/hooks.ts';
import { useWorkspace } from '../../shell/workspace.ts';
import { href } from '../../state/use-parameters.ts';
import { Button } from '../../ui/button.tsx';
import { formatCount, formatDate } from '../../ui/format.ts';
import { Card } from '../../ui/layout.tsx';
import { Badge } from '../../ui/notice.tsx';
import { Loaded } from '../../ui/states.tsx';
import { useCollections } from '../collections/collection.ts';
import { recordHref } from '../collections/edit/address.ts';
import { RecordStatusBadge } from '../collections/edit/status-badge.tsx';
import { authorOf } from '../collections/edit/wording.ts';
import { titleOf } from '../collections/label.ts';
import { Entries, Entry } from './entry.tsx';

const FEW = 6;
const MANY = 200;
const LIVE = { keepsPreviousData: true, refetchInterval: 30_000 };

export function Drafts(): ReactNode {
  const [max, setMax] = useState(FEW);
  return (
    <RecordCard
      title="Your drafts"
      whenEmpty="Everything that you have written is published."
      query={useApi('GET /drafts', { isMine: true, max }, LIVE)}
      onMore={max === FEW && (() => setMax(MANY))}
    >
      {(draft) => ({
        about: `Saved ${formatDate(draft.record._changed)}`,
        badge: <RecordStatusBadge {...draft} />,
      })}
    </RecordCard>
  );
}

/** It is shown only while something waits, since many sites have no authors. */
export function WaitingForReview(): ReactNode {
  const [max, setMax] = useState(FEW);
  const query = useApi('GET /drafts', { isSubmitted: true, max }, LIVE);
  if (!query.error && !query.data?.rows.length) return null;
  return (
    <RecordCard
      title="Waiting for review"
      whenEmpty=""
      query={query}
      onMore={max === FEW && (() => setMax(MANY))}
    >
      {({ review }) => ({
        about: review ? `Submitted by ${authorOf(review.by)}, ${formatDate(review.at)}` : '',
      })}
    </RecordCard>
  );
}

export function Schedules(): ReactNode {
  const [max, setMax] = useState(FEW);
  return (
    <RecordCard
      title="Scheduled"
      whenEmpty="Nothing is scheduled."
      query={useApi('GET /record-schedules', { max }, LIVE)}
      onMore={max === FEW && (() => setMax(MANY))}
    >
      {({ action, at, error }) =>
        error === null
          ? { about: `Will be ${action}ed on ${formatDate(at)}` }
          : {
              about: `Could not be ${action}ed on ${formatDate(at)}. Open it to see why.`,
              badge: <Badge tone="danger">Failed</Badge>,
            }
      }
    </RecordCard>
  );
}

export function RecentChanges(): ReactNode {
  const { user } = useWorkspace();
  const [max, setMax] = useState(FEW);
  return (
    <RecordCard
      title="Recent changes"
      whenEmpty="Nobody has changed anything here yet."
      query={useApi('GET /recent-changes', { max }, LIVE)}
      onMore={max === FEW && (() => setMax(MANY))}
    >
      {({ action, count, by, at }) => {
        const others = count > 1 ? ` with ${formatCount(count - 1)} more` : '';
        const verb = action.charAt(0).toUpperCase() + action.slice(1);
        return {
          about: `${verb}${others} by ${by === user.email ? 'you' : authorOf(by)}, ${formatDate(at)}`,
        };
      }}
    </RecordCard>
  );
}

interface RecordRow {
  collection: string;
  id: string;
  /** Null once it has been erased. */
  record: JsonObject | null;
  isTrashed?: boolean;
}

interface Props<Row> {
  title: string;
  whenEmpty: string;
  query: UseQueryResult<{ rows: Row[]; hasMore: boolean }>;
  onMore: (() => void) | false;
  children: (row: Row) => { about: string; badge?: ReactNode };
}

function RecordCard<Row extends RecordRow>({
  title,
  whenEmpty,
  query,
  onMore,
  children,
}: Props<Row>): ReactNode {
  const collections = useCollections();

  function entryOf(row: Row, index: number): ReactNode {
    const { collection: name, id, record, isTrashed } = row;
    const collection = collections.find((each) => each.name === name);
    if (!collection) return [];
    const { about, badge } = children(row);
    const address = isTrashed ? href('/trash', { collection: name }) : recordHref(name, id);
    return (
      <Entry
        key={index}
        title={record ? titleOf(collection, record) : 'An erased record'}
        href={record ? address : undefined}
        about={`${collection.label} · ${about}`}
        badge={isTrashed ? <Badge>In the trash</Badge> : badge}
      />
    );
  }

  const more = query.data?.hasMore && onMore && (
    <Button variant="quiet" onClick={onMore}>
      Show more
    </Button>
  );
  return (
    <Card title={title}>
      <Loaded query={query}>
        {({ rows }) => <Entries whenEmpty={whenEmpty}>{rows.flatMap(entryOf)}</Entries>}
      </Loaded>
      {more}
    </Card>
  );
}
