import { lazy, Suspense, useState, type ReactNode } from 'react';
import { Redirect, useLocation } from 'wouter';
import { useApi } from '../../../api/hooks.ts';
import { useParameters } from '../../../state/use-parameters.ts';
import { Loaded, Loading } from '../../../ui/states.tsx';
import { useCollection } from '../collection.ts';
import { optionsIn, recordHref } from './address.ts';

const RecordScreen = lazy(async () => ({ default: (await import('./record-screen.tsx')).RecordScreen }));

/** Shows the editing screen at the addresses that lead to one record, and `children` at all others. */
export function RecordRoutes({ children }: { children: ReactNode }): ReactNode {
  const [, , name = '', tab = '', segment = ''] = useLocation()[0].split('/');
  const parameters = useParameters();
  const isSingle = useCollection(name)?.isSingle;

  // Going back from a record shows its list as the user left it.
  const [list, setList] = useState({ name: '', href: '' });
  const here = parameters.hrefWith({ record: null });
  if (tab === '' && list.href !== here) setList({ name, href: here });

  if (tab === 'records' && segment !== '') {
    return (
      <Suspense fallback={<Loading />}>
        <RecordScreen
          key={name}
          name={name}
          id={parameters.get('id') ?? (segment === 'new' ? '' : segment)}
          list={list.name === name ? list.href : `/collections/${name}`}
        />
      </Suspense>
    );
  }
  if (name === '' || tab !== '') return children;

  // Bookmarks and mails may hold this older form of a record's address.
  const id = parameters.get('record');
  if (id !== null) return <Redirect to={recordHref(name, id, optionsIn(parameters))} replace />;
  return isSingle ? <SingleRecord key={name} collection={name} /> : children;
}

/** Leads to the one record of a `single` collection: the first published one, or else a draft, or else a new one. */
function SingleRecord({ collection }: { collection: string }): ReactNode {
  const published = useApi('GET /records', { collection, order: { _id: 1 }, max: 1 }, { gcTime: 0 });
  const drafts = useApi('GET /drafts', { collection, isPublished: false, max: 1 }, { gcTime: 0 });
  return (
    <Loaded query={published}>
      {({ records }) => (
        <Loaded query={drafts}>
          {({ rows }) => <Redirect to={recordHref(collection, records[0]?._id ?? rows[0]?.id)} replace />}
        </Loaded>
      )}
    </Loaded>
  );
}
