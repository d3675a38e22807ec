import type { ReactNode } from 'react';
import { useDebounced } from '../../state/use-debounced.ts';
import { usePage } from '../../state/use-page.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { SearchField } from '../../ui/fields.tsx';

/** The search and the page that the URL asks for. */
export function useListInput(): { search: string; skip: number; max: number } {
  return { search: useDebounced(useParameters().get('search') ?? ''), ...usePage() };
}

/** The search box above a list of redirects, and its pager. */
export function ListBar({ children }: { children: ReactNode }): ReactNode {
  const parameters = useParameters();
  return (
    <div className="toolbar">
      <SearchField
        label="Search addresses"
        value={parameters.get('search') ?? ''}
        onChange={(text) => parameters.set({ search: text || null, page: null })}
      />
      {children}
    </div>
  );
}
