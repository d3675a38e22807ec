import { Code, Download, Plus, RefreshCw, SearchX, Table2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useParameters } from '../../state/use-parameters.ts';
import { Button, IconButton, LinkButton } from '../../ui/button.tsx';
import { Screen } from '../../ui/layout.tsx';
import { Pager } from '../../ui/pager.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { BulkActions, type Selection } from './bulk-actions.tsx';
import type { Collection } from './collection.ts';
import { ExportDialog } from './export-dialog.tsx';
import { FilterBar } from './filter-bar.tsx';
import { columnsOf, Grid } from './grid.tsx';
import { IndexOffer } from './index-offer.tsx';
import { SnippetsDialog } from './snippets.tsx';
import { useView } from './use-view.ts';

export function Records({ collection, tabs }: { collection: Collection; tabs: ReactNode }): ReactNode {
  const parameters = useParameters();
  const view = useView(collection.name);
  const [dialog, setDialog] = useState<'snippets' | 'export'>();
  const close = (): void => setDialog(undefined);
  const columns = columnsOf(collection, view.records.data?.records ?? []);

  // A selection belongs to the view in which it was made, so that nothing out of sight is deleted by mistake.
  const viewKey = JSON.stringify([view.matching, view.sort, view.skip]);
  const [chosen, setChosen] = useState<{ viewKey: string; selection: Selection }>();
  const selection = chosen?.viewKey === viewKey ? chosen.selection : [];
  const select = (next: Selection): void => setChosen({ viewKey, selection: next });

  const showAll = (
    <Button onClick={() => parameters.set({ search: null, filter: null, page: null })}>Show all</Button>
  );
  const actions = (
    <>
      <IconButton
        label="Refresh"
        icon={RefreshCw}
        isBusy={view.records.isFetching}
        onClick={() => void view.records.refetch()}
      />
      <IconButton label="Export" icon={Download} onClick={() => setDialog('export')} />
      <Button icon={Code} onClick={() => setDialog('snippets')}>
        Use in code
      </Button>
      <LinkButton variant="primary" icon={Plus} href={parameters.hrefWith({ record: '', parent: null })}>
        New record
      </LinkButton>
    </>
  );

  return (
    <Screen title={collection.name} back="/collections" actions={actions}>
      {tabs}
      <FilterBar collection={collection} columns={columns} problem={view.filterProblem} />
      <IndexOffer collection={collection} view={view} />
      <Loaded query={view.records}>
        {({ records }) =>
          records.length > 0 ? (
            <Grid {...{ collection, columns, records, selection }} sort={view.sort} onSelect={select} />
          ) : view.isNarrowed || view.skip > 0 ? (
            <Empty icon={SearchX} title="No record matches" action={showAll} />
          ) : (
            <Empty icon={Table2} title="No records yet">
              Add one here, or post it to <code>/rest/{collection.name}</code>.
            </Empty>
          )
        }
      </Loaded>
      <div className="toolbar below">
        <BulkActions view={view} selection={selection} onSelect={select} />
        <Pager
          shown={view.records.data?.records.length}
          total={view.total}
          hasMore={view.records.data?.hasMore}
        />
      </div>
      {dialog === 'snippets' && <SnippetsDialog view={view} columns={columns} onClose={close} />}
      {dialog === 'export' && <ExportDialog view={view} onClose={close} />}
    </Screen>
  );
}
