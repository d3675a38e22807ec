import { useState, type ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { useDebounced } from '../../../../state/use-debounced.ts';
import { Dialog } from '../../../../ui/dialog.tsx';
import { SearchField } from '../../../../ui/fields.tsx';

interface Props {
  title: string;
  footer?: ReactNode;
  onClose: () => void;
  /** What there is to choose from. */
  children: (search: string) => ReactNode;
}

/** A dialog with a search field. It is rendered outside the record's fields, whose styles are not meant for it. */
export function Picker({ children, ...dialog }: Props): ReactNode {
  const [search, setSearch] = useState('');
  const settled = useDebounced(search);
  return createPortal(
    <Dialog {...dialog}>
      <SearchField label="Search" value={search} onChange={setSearch} />
      {children(settled)}
    </Dialog>,
    document.body,
  );
}
