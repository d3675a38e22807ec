import { CircleCheck, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { formatCount, formatDate } from '../../ui/format.ts';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';

export function MissingPaths({ onRedirect }: { onRedirect: (path: string) => void }): ReactNode {
  const listing = useApi('GET /missing-paths');
  const dismiss = useAction((path: string) => call('DELETE /missing-path', { path }));

  return (
    <Loaded query={listing}>
      {(paths) =>
        paths.length === 0 ? (
          <Empty icon={CircleCheck} title="No missing pages">
            When visitors ask for addresses that have no page, the most requested are listed here.
          </Empty>
        ) : (
          <Table
            label="Addresses that were not found"
            headings={['Address', 'Requests', 'Last requested', '']}
          >
            {paths.map(({ path, count, lastAt }) => (
              <tr key={path}>
                <td title={path}>{path}</td>
                <td>{formatCount(count)}</td>
                <td className="muted">{formatDate(lastAt)}</td>
                <td className="actions">
                  <Button aria-label={`Redirect ${path}`} onClick={() => onRedirect(path)}>
                    Redirect
                  </Button>
                  <IconButton label={`Dismiss ${path}`} icon={X} onClick={() => dismiss.run(path)} />
                </td>
              </tr>
            ))}
          </Table>
        )
      }
    </Loaded>
  );
}
