import type { ReactNode } from 'react';

interface Props {
  label: string;
  /** An empty heading marks the column of action buttons. */
  headings: readonly string[];
  /** The rows. */
  children: ReactNode;
}

export function Table({ label, headings, children }: Props): ReactNode {
  return (
    <div className="table-frame" role="region" aria-label={label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {headings.map((heading) => (
              <th key={heading}>{heading || <span className="visually-hidden">Actions</span>}</th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}
