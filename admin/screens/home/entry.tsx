import type { ReactNode } from 'react';
import { Link } from 'wouter';

interface EntryProps {
  title: string;
  /** Omitted where there is nothing left to open. */
  href: string | undefined;
  about: string;
  badge?: ReactNode;
}

export function Entry({ title, href, about, badge }: EntryProps): ReactNode {
  return (
    <li>
      <div className="grow">
        <p className="record-title">
          {href === undefined ? <span>{title}</span> : <Link href={href}>{title}</Link>}
        </p>
        <p className="note">{about}</p>
      </div>
      {badge}
    </li>
  );
}

export function Entries({ whenEmpty, children }: { whenEmpty: string; children: ReactNode[] }): ReactNode {
  return children.length > 0 ? <ul className="rows">{children}</ul> : <p className="muted">{whenEmpty}</p>;
}
