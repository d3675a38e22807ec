import { Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { baseOf } from '../../api/place.ts';
import { switchTo, useWorkspace } from '../../shell/workspace.ts';
import { Button } from '../../ui/button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { Screen } from '../../ui/layout.tsx';
import { ListField } from '../../ui/list-field.tsx';
import { Badge } from '../../ui/notice.tsx';
import { Table } from '../../ui/table.tsx';

export function Sites(): ReactNode {
  const { site: current, sites } = useWorkspace();
  const [isAdding, setIsAdding] = useState(false);
  return (
    <Screen
      title="Sites"
      actions={
        <Button variant="primary" icon={Plus} onClick={() => setIsAdding(true)}>
          New site
        </Button>
      }
    >
      <Table label="Sites" headings={['Name', 'URL', '']}>
        {sites.map((site) => (
          <tr key={site.id}>
            <td>
              <strong>{site.name}</strong> {site.isDefault && <Badge>Default</Badge>}
            </td>
            <td>
              {site.url ? (
                <a href={site.url} target="_blank" rel="noreferrer">
                  {site.url}
                </a>
              ) : (
                <span className="muted">No domain yet</span>
              )}
            </td>
            <td className="actions">
              {site === current ? (
                <Badge tone="accent">You are here</Badge>
              ) : (
                <Button aria-label={`Switch to ${site.name}`} onClick={() => switchTo(site)}>
                  Switch
                </Button>
              )}
            </td>
          </tr>
        ))}
      </Table>
      {isAdding && <NewSite onClose={() => setIsAdding(false)} />}
    </Screen>
  );
}

function NewSite({ onClose }: { onClose: () => void }): ReactNode {
  const [name, setName] = useState('');
  const [domains, setDomains] = useState<string[]>([]);
  return (
    <FormDialog
      title="New site"
      submit="Create"
      onSubmit={() =>
        call('POST /site', { name, domains }).then(({ id }) => location.assign(`${baseOf(id)}/domains`))
      }
      onClose={onClose}
    >
      <TextField label="Name" required value={name} onChange={setName} />
      <ListField
        label="Domains"
        placeholder="example.com"
        hint="To try it on this machine, use one such as shop.localhost."
        value={domains}
        onChange={setDomains}
      />
    </FormDialog>
  );
}
