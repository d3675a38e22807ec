import { ClipboardList, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { useApi } from '../../api/hooks.ts';
import { usePage } from '../../state/use-page.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { Button } from '../../ui/button.tsx';
import { SelectField, TextField } from '../../ui/fields.tsx';
import { Screen } from '../../ui/layout.tsx';
import { Pager } from '../../ui/pager.tsx';
import { instantOf } from '../../ui/site-time.ts';
import { Empty, Loaded } from '../../ui/states.tsx';
import { EntryRow } from './entry-row.tsx';
import { KINDS, nameOf } from './wording.ts';
import './audit.css';

export function SiteAudit(): ReactNode {
  return <AuditScreen title="Audit log" route="GET /audit" />;
}

export function ServerAudit(): ReactNode {
  return <AuditScreen title="Server activity" route="GET /server/audit" />;
}

function AuditScreen({
  title,
  route,
}: {
  title: string;
  route: 'GET /audit' | 'GET /server/audit';
}): ReactNode {
  const parameters = useParameters();
  const [from, to] = [parameters.get('from'), parameters.get('to')];
  const filter = {
    by: parameters.get('by') ?? undefined,
    action: parameters.get('action') ?? undefined,
    since: from ? instantOf(`${from}T00:00`) : undefined,
    until: to ? instantOf(`${to}T23:59:59.999`) : undefined,
  };
  const log = useApi(route, { ...filter, ...usePage() }, { keepsPreviousData: true, gcTime: 0 });
  const control = (name: string): { value: string; onChange: (value: string) => void } => ({
    value: parameters.get(name) ?? '',
    onChange: (value) => parameters.set({ [name]: value || null, page: null }),
  });
  const names = (log.data?.names ?? []).map((name) => [name, nameOf(name)] as const);
  const showAll = (): void => parameters.set({ by: null, action: null, from: null, to: null, page: null });

  return (
    <Screen title={title}>
      <div className="toolbar audit-filters">
        <SelectField label="Who" options={[['', 'Anyone'], ...names]} {...control('by')} />
        <SelectField label="Did what" options={[['', 'Anything'], ...KINDS]} {...control('action')} />
        <TextField label="From" type="date" max="9999-12-31" {...control('from')} />
        <TextField label="To" type="date" max="9999-12-31" {...control('to')} />
        <Pager shown={log.data?.entries.length} total={undefined} hasMore={log.data?.hasMore} />
      </div>
      <Loaded query={log}>
        {({ entries }) =>
          entries.length > 0 ? (
            <ol className="audit-entries" aria-label={title}>
              {entries.map((entry) => (
                <EntryRow key={entry.id} entry={entry} />
              ))}
            </ol>
          ) : Object.values(filter).some(Boolean) ? (
            <Empty
              icon={SearchX}
              title="Nothing matches"
              action={<Button onClick={showAll}>Show all</Button>}
            />
          ) : (
            <Empty icon={ClipboardList} title="Nothing has happened yet">
              Sign-ins and changes are listed here for a year. Nobody can edit or delete them.
            </Empty>
          )
        }
      </Loaded>
    </Screen>
  );
}
