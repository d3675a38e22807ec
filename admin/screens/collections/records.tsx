import { ArrowUpDown, Code, Download, Plus, RefreshCw, SearchX, Table2 } from 'lucide-react';
import { lazy, useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import type { Parent } from '../../../data/collections/record.ts';
import { useApi } from '../../api/hooks.ts';
import { useIsDeveloper, useIsEditor } from '../../shell/workspace.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { Button, IconButton, LinkButton } from '../../ui/button.tsx';
import { Screen } from '../../ui/layout.tsx';
import { Badge, Notice } from '../../ui/notice.tsx';
import { Pager } from '../../ui/pager.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { BulkActions, type Selection } from './bulk-actions.tsx';
import { useCollection, type Collection } from './collection.ts';
import { recordHref } from './edit/address.ts';
import { ExportDialog } from './export-dialog.tsx';
import { FilterBar } from './filter-bar.tsx';
import { columnsOf, Grid } from './grid.tsx';
import { IndexOffer } from './index-offer.tsx';
import { fieldLabelOf, titleOf } from './label.ts';
import { SnippetsDialog } from './snippets.tsx';
import { nameOf } from './translations/translations.ts';
import { useView, type View } from './use-view.ts';

const Reorder = lazy(async () => ({ default: (await import('./reorder.tsx')).Reorder }));

export function Records({ collection, tabs }: { collection: Collection; tabs: ReactNode }): ReactNode {
  const parameters = useParameters();
  const isDeveloper = useIsDeveloper();
  const isEditor = useIsEditor();
  const view = useView(collection);
  const [dialog, setDialog] = useState<'snippets' | 'export'>();
  const close = (): void => setDialog(undefined);
  const columns = columnsOf(collection, view.rows);
  const { name, label, isReadOnly } = collection;

  // A selection belongs to the view in which it was made, so that nothing out of sight is deleted by mistake.
  const viewKey = JSON.stringify([view.matching, view.status, view.sort, view.skip]);
  const [chosen, setChosen] = useState<{ viewKey: string; selection: Selection }>();
  const selection = chosen?.viewKey === viewKey ? chosen.selection : [];
  const select = (next: Selection): void => setChosen({ viewKey, selection: next });

  const canReorder = isEditor && collection.isSortable && !isReadOnly;
  if (canReorder && parameters.get('reorder') !== null)
    return <Reorder collection={collection} query={view.matching.query} />;

  const actions = (
    <>
      <IconButton label="Refresh" icon={RefreshCw} isBusy={view.loading.isFetching} onClick={view.refresh} />
      {isEditor && <IconButton label="Export" icon={Download} onClick={() => setDialog('export')} />}
      {isDeveloper && (
        <Button icon={Code} onClick={() => setDialog('snippets')}>
          Use in code
        </Button>
      )}
      {canReorder && (
        <Button
          icon={ArrowUpDown}
          onClick={() =>
            parameters.go({ ...UNNARROWED, sort: null, language: view.language ?? null, reorder: '' })
          }
        >
          Reorder
        </Button>
      )}
      {!isReadOnly && (
        <LinkButton
          variant="primary"
          icon={Plus}
          href={recordHref(name, '', { parent: view.parent, language: view.language })}
        >
          New record
        </LinkButton>
      )}
    </>
  );

  return (
    <Screen
      title={label}
      status={isReadOnly && <Badge>Read only</Badge>}
      back={isDeveloper ? '/collections' : undefined}
      actions={actions}
    >
      {tabs}
      {view.parent && <ParentNotice parent={view.parent} />}
      <FilterBar collection={collection} columns={columns} view={view} />
      <IndexOffer collection={collection} view={view} />
      <Loaded query={view.loading}>
        {() =>
          view.rows.length > 0 ? (
            <Grid {...{ collection, columns, view, selection }} onSelect={select} />
          ) : (
            <NoRecords view={view} />
          )
        }
      </Loaded>
      <div className="toolbar below">
        <BulkActions view={view} selection={selection} onSelect={select} />
        <Pager shown={view.rows.length} total={view.total} hasMore={view.hasMore} />
      </div>
      {dialog === 'snippets' && <SnippetsDialog view={view} columns={columns} onClose={close} />}
      {dialog === 'export' && <ExportDialog collection={collection} view={view} onClose={close} />}
    </Screen>
  );
}

const UNNARROWED = { search: null, filter: null, status: null, page: null };

function NoRecords({ view }: { view: View }): ReactNode {
  const parameters = useParameters();
  const isDeveloper = useIsDeveloper();
  if (view.isNarrowed || view.skip > 0) {
    const showAll = <Button onClick={() => parameters.set(UNNARROWED)}>Show all</Button>;
    return <Empty icon={SearchX} title="No record matches" action={showAll} />;
  }
  return (
    <Empty
      icon={Table2}
      title={view.language ? `No records in ${nameOf(view.language)} yet` : 'No records yet'}
    >
      {isDeveloper && (
        <>
          Add one here, or post it to <code>/rest/{view.matching.collection}</code>.
        </>
      )}
    </Empty>
  );
}

function ParentNotice({ parent: { collection: name, id, field } }: { parent: Parent }): ReactNode {
  const collection = useCollection(name);
  const { data } = useApi('GET /draft', { collection: name, id }, { enabled: collection !== undefined });
  const parent = data?.draft ?? data?.published;
  if (!parent) return null;
  return (
    <Notice tone="accent">
      {fieldLabelOf(collection, field)} of{' '}
      <Link href={recordHref(name, id)}>{titleOf(collection, parent.fields)}</Link>
    </Notice>
  );
}
