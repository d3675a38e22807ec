import { Activity, Play, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import type { RunKind } from '../../../jobs/runs/run-record.ts';
import { useApi } from '../../api/hooks.ts';
import { useDebounced } from '../../state/use-debounced.ts';
import { usePage } from '../../state/use-page.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { LinkButton } from '../../ui/button.tsx';
import { SearchField, SelectField } from '../../ui/fields.tsx';
import { formatDate } from '../../ui/format.ts';
import { Screen } from '../../ui/layout.tsx';
import { Notice } from '../../ui/notice.tsx';
import { Pager } from '../../ui/pager.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { formatMetadata, parseMetadata } from './metadata.tsx';
import { RunScreen } from './run.tsx';
import { StartDialog } from './start-dialog.tsx';
import { durationMsOf, formatSpan, KINDS, RunBadge, STATUSES, type RunStatus } from './status.tsx';

export function Runs(): ReactNode {
  const [, , id] = useLocation()[0].split('/');
  return id ? <RunScreen key={id} id={id} /> : <RunList />;
}

function RunList(): ReactNode {
  const parameters = useParameters();
  const pairs = useDebounced(parameters.get('metadata')?.trim());
  const metadata = pairs ? parseMetadata(pairs) : undefined;
  const filter = {
    status: (parameters.get('status') ?? undefined) as RunStatus | undefined,
    kind: (parameters.get('kind') ?? undefined) as RunKind | undefined,
    name: useDebounced(parameters.get('name')?.trim()),
    metadata: metadata && JSON.stringify(metadata),
  };
  const runs = useApi(
    'GET /runs',
    { ...filter, ...usePage() },
    { keepsPreviousData: true, refetchInterval: 2000 },
  );
  const control = (name: string): { value: string; onChange: (value: string) => void } => ({
    value: parameters.get(name) ?? '',
    onChange: (value) => parameters.set({ [name]: value || null, page: null }),
  });
  const start = (
    <LinkButton variant="primary" icon={Play} href={parameters.hrefWith({ new: '' })}>
      Run now
    </LinkButton>
  );

  return (
    <Screen title="Runs" actions={start}>
      <div className="toolbar">
        <SearchField label="Exact name" {...control('name')} />
        <SearchField label="Metadata, as key=value" {...control('metadata')} />
        <SelectField
          label="Status"
          hidesLabel
          options={[['', 'Any status'], ...Object.entries(STATUSES)]}
          {...control('status')}
        />
        <SelectField
          label="Kind"
          hidesLabel
          options={[['', 'Any kind'], ...Object.entries(KINDS)]}
          {...control('kind')}
        />
        <Pager shown={runs.data?.data.length} total={runs.data?.totals.total} />
      </div>
      {pairs && !metadata && <Notice tone="warn">Write metadata as key=value, such as customer=c7.</Notice>}
      <Loaded query={runs}>
        {({ data }) =>
          data.length > 0 ? (
            <Table
              label="Runs"
              headings={['Name', 'Status', 'Kind', 'Created', 'Duration', 'Metadata', 'Error']}
            >
              {data.map((run) => (
                <tr key={run.id} className="linked">
                  <td>
                    <Link href={`/runs/${run.id}`}>{run.name}</Link>
                  </td>
                  <td>
                    <RunBadge status={run.status} />
                  </td>
                  <td className="muted">{KINDS[run.kind]}</td>
                  <td className="muted">{formatDate(run.createdAt)}</td>
                  <td>{formatSpan(durationMsOf(run))}</td>
                  <td className="muted">{formatMetadata(run.metadata)}</td>
                  <td className="muted">{run.error?.message}</td>
                </tr>
              ))}
            </Table>
          ) : Object.values(filter).some(Boolean) ? (
            <Empty
              icon={SearchX}
              title="No run matches"
              action={<LinkButton href="/runs">Show all</LinkButton>}
            />
          ) : (
            <Empty icon={Activity} title="Nothing has run yet">
              Workflows, jobs, schedules, listeners, mail and webhooks all leave their history here.
            </Empty>
          )
        }
      </Loaded>
      {parameters.get('new') !== null && <StartDialog />}
    </Screen>
  );
}
