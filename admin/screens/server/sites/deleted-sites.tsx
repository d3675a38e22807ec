import { useState, type ReactNode } from 'react';
import { call, type Output } from '../../../api/client.ts';
import { useApi } from '../../../api/hooks.ts';
import { useRemoval } from '../../../state/use-removal.ts';
import { Button } from '../../../ui/button.tsx';
import { Checkbox, TextField } from '../../../ui/fields.tsx';
import { FormDialog } from '../../../ui/form-dialog.tsx';
import { formatDate } from '../../../ui/format.ts';
import { Table } from '../../../ui/table.tsx';

type DeletedSite = Output<'GET /sites/all'>['deleted'][number];

export function DeletedSites(): ReactNode {
  const { sites = [], deleted = [] } = useApi('GET /sites/all').data ?? {};
  const [restoring, setRestoring] = useState<DeletedSite>();
  const erase = useRemoval(({ id, name }: DeletedSite) => ({
    title: `Erase ${name} and all of its data now?`,
    confirm: 'Erase for good',
    remove: () => call('POST /sites/erase', { name: id }),
    successMessage: 'The site is being erased',
  }));
  if (deleted.length === 0) return null;

  return (
    <>
      <div className="toolbar below">
        <h2>Deleted sites</h2>
      </div>
      <Table label="Deleted sites" headings={['Name', 'Will be erased', '']}>
        {deleted.map((site) => (
          <tr key={site.id}>
            <td>
              <strong>{site.name}</strong>
            </td>
            <td>{formatDate(site.erases)}</td>
            <td className="actions">
              <Button aria-label={`Bring back ${site.name}`} onClick={() => setRestoring(site)}>
                Bring back
              </Button>{' '}
              <Button aria-label={`Erase ${site.name}`} onClick={() => erase.run(site)}>
                Erase
              </Button>
            </td>
          </tr>
        ))}
      </Table>
      {restoring && (
        <BringBack
          site={restoring}
          taken={restoring.domains.filter((domain) => sites.some(({ domains }) => domains.includes(domain)))}
          onClose={() => setRestoring(undefined)}
        />
      )}
    </>
  );
}

function BringBack({
  site,
  taken,
  onClose,
}: {
  site: DeletedSite;
  taken: string[];
  onClose: () => void;
}): ReactNode {
  const [to, setTo] = useState(site.name);
  const [skipTakenDomains, setSkipTakenDomains] = useState(false);
  return (
    <FormDialog
      title={`Bring back ${site.name}`}
      submit="Bring back"
      onSubmit={() =>
        call('POST /sites/undelete', { name: site.id, to, skipTakenDomains }).then(() => 'The site is back')
      }
      onClose={onClose}
    >
      <TextField label="Name" required value={to} onChange={setTo} />
      {taken.length > 0 && (
        <Checkbox
          label={`Skip the domains that other sites have taken: ${taken.join(', ')}`}
          value={skipTakenDomains}
          onChange={setSkipTakenDomains}
        />
      )}
    </FormDialog>
  );
}
