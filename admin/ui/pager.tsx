import { ChevronLeft, ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { PAGE_SIZE, usePage } from '../state/use-page.ts';
import { useParameters } from '../state/use-parameters.ts';
import { IconButton } from './button.tsx';
import { formatCount } from './format.ts';

interface Props {
  /** The number of items on this page. */
  shown: number | undefined;
  total: number | undefined;
  /** Whether there is a next page, for a list whose total is still loading. */
  hasMore?: boolean | undefined;
}

export function Pager({ shown = 0, total, hasMore }: Props): ReactNode {
  const parameters = useParameters();
  const { skip } = usePage();
  const isLast = !(hasMore ?? skip + shown < (total ?? 0));
  const movePage = (by: number) => (): void => parameters.set({ page: String(skip / PAGE_SIZE + 1 + by) });
  if (shown === 0 && skip === 0) return null;
  return (
    <div className="row tight at-end">
      <span className="note">
        {shown > 0 && `${formatCount(skip + 1)}–${formatCount(skip + shown)}`}
        {shown > 0 && total !== undefined && ` of ${formatCount(total)}`}
      </span>
      <IconButton label="Previous page" icon={ChevronLeft} disabled={skip === 0} onClick={movePage(-1)} />
      <IconButton label="Next page" icon={ChevronRight} disabled={isLast} onClick={movePage(1)} />
    </div>
  );
}
