import { Pencil, Signpost, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { IconButton } from '../../ui/button.tsx';
import { Pager } from '../../ui/pager.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { ListBar, useListInput } from './list-bar.tsx';
import { KINDS, type Redirect } from './redirect-dialog.tsx';

export function WrittenRedirects({ onEdit }: { onEdit: (redirect: Redirect) => void }): ReactNode {
  const input = useListInput();
  const listing = useApi('GET /redirects', input, { keepsPreviousData: true });
  const remove = useRemoval((redirect: Redirect) => ({
    title: `Delete the redirect from ${redirect.from}?`,
    confirm: 'Delete redirect',
    remove: () => call('DELETE /redirect', { from: redirect.from }),
    undo: () => call('PUT /redirect', redirect).then(() => 'Redirect restored'),
    successMessage: 'Redirect deleted',
  }));

  return (
    <>
      <ListBar>
        <Pager shown={listing.data?.redirects.length} total={listing.data?.total} />
      </ListBar>
      <Loaded query={listing}>
        {({ redirects }) =>
          redirects.length === 0 ? (
            <Empty icon={Signpost} title={input.search ? 'No redirect matches' : 'No redirects yet'}>
              A redirect takes visitors from an address that has no page to one that has.
            </Empty>
          ) : (
            <Table label="Written redirects" headings={['Old address', 'Leads to', 'Kind', '']}>
              {redirects.map((redirect) => (
                <tr key={redirect.from}>
                  <td title={redirect.from}>{redirect.from}</td>
                  <td title={redirect.to}>{redirect.to}</td>
                  <td className="muted">{KINDS[redirect.status]}</td>
                  <td className="actions">
                    <IconButton
                      label={`Edit ${redirect.from}`}
                      icon={Pencil}
                      onClick={() => onEdit(redirect)}
                    />
                    <IconButton
                      label={`Delete ${redirect.from}`}
                      icon={Trash2}
                      onClick={() => remove.run(redirect)}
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
