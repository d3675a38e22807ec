import { History } from 'lucide-react';
import type { ReactNode } from 'react';
import { href } from '../../state/use-parameters.ts';
import { LinkButton } from '../../ui/button.tsx';

/** Links to the revisions of one file. `path` is its path in a site folder, such as `hooks/routes.js`. */
export function HistoryLink({ path }: { path: string }): ReactNode {
  return <LinkButton href={href('/history', { path })} icon={History} label="History" />;
}
