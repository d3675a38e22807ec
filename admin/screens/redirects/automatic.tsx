import { Signpost, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { call } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { IconButton } from '../../ui/button.tsx';
import { formatDate } from '../../ui/format.ts';
import { Pager } from '../../ui/pager.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { recordHref } from '../collections/edit/address.ts';
import { ListBar, useListInput } from './list-bar.tsx';

export function AutomaticRedirects(): ReactNode {
  const input = useListInput();
  const listing = useApi('GET /redirects/automatic', input, { keepsPreviousData: true });
  const remove = useRemoval(({ id, from }: { id: string; from: string }) => ({
    title: `Delete the redirect from ${from}?`,
    body: 'Links to that address will stop working.',
    confirm: 'Delete redirect',
    remove: () => call('DELETE /redirects/automatic', { id }),
    successMessage: 'Redirect deleted',
  }));

  return (
    <>
      <ListBar>
        <Pager shown={listing.data?.redirects.length} total={undefined} hasMore={listing.data?.hasMore} />
      </ListBar>
      <Loaded query={listing}>
        {({ redirects }) =>
          redirects.length === 0 ? (
            <Empty icon={Signpost} title={input.search ? 'No redirect matches' : 'Nothing has moved yet'}>
              When you change the web address of something that is published, its old address keeps working,
              and is listed here.
            </Empty>
          ) : (
            <Table label="Automatic redirects" headings={['Old address', 'Leads to', 'Since', '']}>
              {redirects.map(({ id, from, target, at }) => (
                <tr key={id}>
                  <td title={from}>{from}</td>
                  <td title={target?.to}>
                    {target ? (
                      <Link href={recordHref(target.collection, target.id)}>{target.title || target.to}</Link>
                    ) : (
                      <span className="muted">Nothing, since it is not published</span>
                    )}
                  </td>
                  <td className="muted">{formatDate(at)}</td>
                  <td className="actions">
                    <IconButton
                      label={`Delete ${from}`}
                      icon={Trash2}
                      onClick={() => remove.run({ id, from })}
                    />
                  </td>
                </tr>
              ))}
            </Table>
          )
        }
      </Loaded>
    </>
  );
}
