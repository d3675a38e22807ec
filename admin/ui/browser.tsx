import { useState, type ReactNode } from 'react';
import { SearchField } from './fields.tsx';
import { Tree, type TreeItem } from './tree.tsx';
import { Loaded } from './states.tsx';
import type { UseQueryResult } from '@tanstack/react-query';

interface Props<T> {
  title: string;
  query: UseQueryResult<T>;
  itemsOf: (data: T) => TreeItem[];
  /** The `path` of the item that is open. */
  current: string | null;
  /** A narrow window shows either the list or the open item. */
  isOpen: boolean;
  actions?: ReactNode;
  footer?: ReactNode;
  children: ReactNode;
}

/** A master-detail view: a searchable tree next to the open item. */
export function Browser<T>({
  title,
  query,
  itemsOf,
  current,
  isOpen,
  actions,
  footer,
  children,
}: Props<T>): ReactNode {
  const [search, setSearch] = useState('');
  const found = (data: T): TreeItem[] =>
    itemsOf(data).filter(({ path }) => path.toLowerCase().includes(search.trim().toLowerCase()));
  return (
    <div className="browser" data-open={isOpen}>
      <nav className="browser-list" aria-label={title}>
        <div className="browser-head">
          <h2 className="grow">{title}</h2>
          {actions}
        </div>
        <SearchField label={`Search ${title.toLowerCase()}`} value={search} onChange={setSearch} />
        <div className="scrolls">
          <Loaded query={query}>
            {(data) =>
              found(data).length > 0 ? (
                <Tree key={search} items={found(data)} current={current} />
              ) : (
                <p className="note padded">{search ? 'Nothing matches.' : 'None yet.'}</p>
              )
            }
          </Loaded>
        </div>
        {footer && <div className="browser-foot">{footer}</div>}
      </nav>
      <div className="browser-detail">{children}</div>
    </div>
  );
}
