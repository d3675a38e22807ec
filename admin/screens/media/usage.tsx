import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Output } from '../../api/client.ts';
import { counted } from '../../ui/format.ts';
import { Badge } from '../../ui/notice.tsx';
import { recordHref } from '../collections/edit/address.ts';

type Usage = NonNullable<Output<'GET /media/usage'>>;

export function isUsed({ records, pages, hidden }: Usage): boolean {
  return records.length + pages.length + hidden > 0;
}

/** Where a file is used. A confirmation has no links, since it would stay open over the screen that they lead to. */
export function UsageList({ usage, hasLinks }: { usage: Usage; hasLinks?: boolean }): ReactNode {
  const { records, pages, hidden, isComplete } = usage;
  if (!isUsed(usage) && isComplete) return <p className="muted">Nothing on the site uses this file.</p>;
  return (
    <ul className="usage">
      {records.map(({ collection, collectionLabel, id, title, fields, state }) => (
        <li key={`${collection}/${id}/${state}`}>
          {hasLinks ? <Link href={recordHref(collection, id)}>{title}</Link> : title}{' '}
          {state !== 'published' && <Badge>{state === 'draft' ? 'Draft' : 'Scheduled'}</Badge>}
          <p className="note">
            {collectionLabel}: {fields.join(', ')}
          </p>
        </li>
      ))}
      {pages.map((name) => (
        <li key={name}>
          {name}
          <p className="note">A page that only a developer can change</p>
        </li>
      ))}
      {hidden > 0 && <li>{counted(hidden, 'item')} that only a developer can see</li>}
      {!isComplete && (
        <li className="note">The search stopped here, so the file may be used in other places too.</li>
      )}
    </ul>
  );
}
