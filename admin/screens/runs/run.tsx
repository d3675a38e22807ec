import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { RunView } from '../../../jobs/runs/view.ts';
import { useApi } from '../../api/hooks.ts';
import { formatDate, formatJson } from '../../ui/format.ts';
import { Card, Screen, Sheet } from '../../ui/layout.tsx';
import { Notice } from '../../ui/notice.tsx';
import { Snippet } from '../../ui/snippet.tsx';
import { Loaded } from '../../ui/states.tsx';
import { SnippetCard } from '../hooks/background-snippet.tsx';
import { MetadataLinks } from './metadata.tsx';
import { DeleteRun, RunActions } from './run-actions.tsx';
import { durationMsOf, formatSpan, KINDS, RunBadge } from './status.tsx';
import { Timeline } from './timeline.tsx';

export function RunScreen({ id }: { id: string }): ReactNode {
  const query = useApi(
    'GET /run',
    { id },
    { refetchInterval: (run) => (run?.finishedAt === null ? 1000 : 10_000) },
  );
  const run = query.data;
  return (
    <Screen
      title={run?.name ?? 'Run'}
      back="/runs"
      status={run && <RunBadge status={run.status} />}
      actions={
        run && (
          <>
            <DeleteRun id={id} />
            <RunActions run={run} />
          </>
        )
      }
    >
      <Loaded query={query}>
        {(shown) => (
          <Sheet>
            {shown.error && (
              <Notice tone={shown.finishedAt ? 'danger' : 'warn'}>{shown.error.message}</Notice>
            )}
            {shown.isCanceling && (
              <Notice tone="warn">The run is being undone, and will then end as canceled.</Notice>
            )}
            {shown.failedCompensations.length > 0 && (
              <Notice tone="danger">
                These steps could not be undone: {shown.failedCompensations.join(', ')}.
              </Notice>
            )}
            <Figures run={shown} />
            {shown.steps.length > 0 && (
              <Card title="Steps">
                <Timeline run={shown} now={query.dataUpdatedAt} />
              </Card>
            )}
            {shown.kind === 'console' ? <SnippetCard id={id} /> : <Data run={shown} />}
          </Sheet>
        )}
      </Loaded>
    </Screen>
  );
}

function Figures({ run }: { run: RunView }): ReactNode {
  const figures: [string, ReactNode][] = [
    ['Kind', KINDS[run.kind]],
    ['Version', run.version],
    ['Created', formatDate(run.createdAt)],
    ['Duration', run.finishedAt && formatSpan(durationMsOf(run))],
    [
      'Resumes by',
      run.steps.every(({ status }) => status !== 'waiting') && run.nextAt && formatDate(run.nextAt),
    ],
    ['Failed attempts', run.failures],
    ['Progress', run.progress !== null && JSON.stringify(run.progress)],
    ['Started by', run.parent && <Link href={`/runs/${run.parent}`}>Parent run</Link>],
    ['Metadata', Object.keys(run.metadata).length > 0 && <MetadataLinks metadata={run.metadata} />],
    ['Id', <code>{run.id}</code>],
  ];
  return (
    <dl className="card run-figures">
      {figures
        .filter(([, value]) => Boolean(value))
        .map(([name, value]) => (
          <div key={name}>
            <dt className="eyebrow">{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

function Data({ run: { input, output, error, status } }: { run: RunView }): ReactNode {
  return (
    <Card title="Data">
      <Snippet title="Input" text={formatJson(input)} />
      {status === 'completed' && <Snippet title="Output" text={formatJson(output)} />}
      {error?.stack && <Snippet title="Stack" text={error.stack} />}
    </Card>
  );
}
