import { ChevronRight, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';

export interface TreeItem {
  /** Slashes in the path separate folders. */
  path: string;
  href: string;
  icon: LucideIcon;
  /** Shown after the name, such as a badge. */
  mark?: ReactNode;
}

interface Props {
  items: TreeItem[];
  current: string | null;
  depth?: number;
}

export function Tree({ items, current, depth = 0 }: Props): ReactNode {
  const segmentsOf = ({ path }: TreeItem): string[] => path.split('/').filter(Boolean).slice(depth);
  const folders = new Map<string, TreeItem[]>();
  const leaves: TreeItem[] = [];
  for (const item of items) {
    const [folder = '', below] = segmentsOf(item);
    if (below === undefined) leaves.push(item);
    else folders.set(folder, [...(folders.get(folder) ?? []), item]);
  }

  return (
    <ul className="tree">
      {[...folders.keys()].sort().map((folder) => (
        <li key={`${folder}/`}>
          <details open>
            <summary className="item">
              <ChevronRight />
              <span className="clipped">{folder}</span>
            </summary>
            <Tree items={folders.get(folder) ?? []} current={current} depth={depth + 1} />
          </details>
        </li>
      ))}
      {leaves
        .sort((a, b) => a.path.localeCompare(b.path))
        .map((item) => (
          <li key={item.path}>
            <Link
              className="item"
              href={item.href}
              title={item.path}
              aria-current={item.path === current ? 'page' : undefined}
            >
              <item.icon />
              <span className="clipped grow">{segmentsOf(item)[0] ?? item.path}</span>
              {item.mark}
            </Link>
          </li>
        ))}
    </ul>
  );
}
