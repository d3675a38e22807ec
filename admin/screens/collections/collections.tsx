import { Database, Inbox, Table2 } from 'lucide-react';
import { lazy, Suspense, type ReactNode } from 'react';
import { useIsEditor } from '../../shell/workspace.ts';
import { Tabs } from '../../ui/layout.tsx';
import { Loading } from '../../ui/states.tsx';
import { CollectionBrowser } from './collection-browser.tsx';
import { usePlace, type Collection } from './collection.ts';
import { RecordRoutes } from './edit/record-routes.tsx';
import { Indexes } from './indexes.tsx';
import { Records } from './records.tsx';

const Schema = lazy(async () => ({ default: (await import('./schema/schema.tsx')).Schema }));
const Import = lazy(async () => ({ default: (await import('./import/import.tsx')).Import }));

const TABS = [
  { path: '', title: 'Records', isForEditors: true },
  { path: '/schema', title: 'Schema and access', isForEditors: false },
  { path: '/indexes', title: 'Indexes', isForEditors: false },
  { path: '/import', title: 'Import', isForEditors: true },
];

export function Collections(): ReactNode {
  return (
    <RecordRoutes>
      <CollectionBrowser
        noun="collection"
        icon={Database}
        about="A collection holds records, which pages query and the REST API serves."
        iconOf={({ isForm }) => (isForm ? Inbox : Table2)}
        first={{ definition: {}, tab: '/schema' }}
      >
        {(collection) => <OpenCollection key={collection.name} collection={collection} />}
      </CollectionBrowser>
    </RecordRoutes>
  );
}

function OpenCollection({ collection }: { collection: Collection }): ReactNode {
  const { tab, canDefine } = usePlace();
  const { name } = collection;
  const base = `/collections/${name}`;
  const mayImport = useIsEditor() && !collection.isReadOnly;
  const offered = TABS.filter(
    ({ path, isForEditors }) => canDefine || path === '' || (isForEditors && mayImport),
  );
  const open = offered.find(({ path }) => path === `/${tab}`)?.path ?? '';
  const tabs = offered.length > 1 && (
    <Tabs
      label="Collection"
      value={base + open}
      tabs={offered.map(({ path, title }) => [base + path, title])}
    />
  );
  return (
    <Suspense fallback={<Loading />}>
      {open === '' && <Records collection={collection} tabs={tabs} />}
      {open === '/schema' && <Schema name={name} tabs={tabs} />}
      {open === '/indexes' && <Indexes name={name} tabs={tabs} />}
      {open === '/import' && <Import collection={collection} tabs={tabs} />}
    </Suspense>
  );
}
