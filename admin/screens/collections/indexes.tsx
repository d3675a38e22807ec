import type { ReactNode } from 'react';
import { useApi } from '../../api/hooks.ts';
import { formatCount, formatDate, formatMs } from '../../ui/format.ts';
import { Card, Screen, Sheet } from '../../ui/layout.tsx';
import { Badge } from '../../ui/notice.tsx';
import { Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';

const SOURCES = { store: 'Built in', schema: 'The schema', page: 'Automatic, for a page' };

export function Indexes({ name, tabs }: { name: string; tabs: ReactNode }): ReactNode {
  return (
    <Screen title={name} back="/collections">
      {tabs}
      <Loaded query={useApi('GET /collection/indexes', { name }, { refetchInterval: 5000 })}>
        {({ indexes, slowQueries }) => (
          <Sheet>
            <Card
              title="Indexes"
              about="A field that a page filters or sorts by is indexed automatically. Other indexes are set in the schema."
            >
              <Table label="Indexes" headings={['Fields', 'Source']}>
                {indexes.map(({ fields, source }) => (
                  <tr key={`${source} ${fields.join()}`}>
                    <td className="code">{fields.join(', ')}</td>
                    <td>
                      <Badge tone={source === 'page' ? 'accent' : 'neutral'}>{SOURCES[source]}</Badge>
                    </td>
                  </tr>
                ))}
              </Table>
            </Card>
            <Card title="Slow queries" about="Queries that took over 50 ms on this node, since it started.">
              {slowQueries.length === 0 ? (
                <p className="muted">None so far.</p>
              ) : (
                <Table label="Slow queries" headings={['Query', 'Caller', 'Duration', 'Times', 'Last']}>
                  {slowQueries.map(({ query, source, ms, count, at }) => (
                    <tr key={`${source} ${query}`}>
                      <td className="code wraps">{query}</td>
                      <td>{source}</td>
                      <td>{formatMs(ms)}</td>
                      <td>{formatCount(count)}</td>
                      <td className="muted">{formatDate(at)}</td>
                    </tr>
                  ))}
                </Table>
              )}
            </Card>
          </Sheet>
        )}
      </Loaded>
    </Screen>
  );
}
