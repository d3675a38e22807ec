import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Output } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { Card } from '../../ui/layout.tsx';
import { Snippet } from '../../ui/snippet.tsx';
import { Loaded } from '../../ui/states.tsx';
import { RunBadge } from '../runs/status.tsx';
import { Transcript } from './transcript.tsx';

/** A canceled snippet's last lines are stored just after its run has ended, so polling slows down but goes on. */
function useSnippet(id: string): UseQueryResult<Output<'GET /console/background'>> {
  return useApi(
    'GET /console/background',
    { id },
    {
      refetchInterval(snippet) {
        if (snippet?.status === 'canceled') return 5000;
        return snippet?.status === 'pending' || snippet?.status === 'running' ? 1000 : 0;
      },
    },
  );
}

/** A background snippet among the console's results. */
export function SnippetProgress({ id }: { id: string }): ReactNode {
  const { data: snippet, error } = useSnippet(id);
  if (!snippet) return <p className="note">{error?.message}</p>;
  return (
    <>
      <p className="row">
        <RunBadge status={snippet.status} />
        <Link href={`/runs/${id}`}>Open the run</Link>
      </p>
      <Transcript {...snippet} />
    </>
  );
}

/** A background snippet on the screen of its run. */
export function SnippetCard({ id }: { id: string }): ReactNode {
  return (
    <Loaded query={useSnippet(id)}>
      {(snippet) => (
        <Card title="Snippet" about={`Started in the console by ${snippet.by}`}>
          <Snippet title="Code" text={snippet.code} />
          <div className="transcript">
            <Transcript {...snippet} />
          </div>
        </Card>
      )}
    </Loaded>
  );
}
