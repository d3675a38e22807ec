import { Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { SiteImportReport } from '../../../server/sites/lifecycle/import-site.ts';
import { call } from '../../api/client.ts';
import { baseOf } from '../../api/place.ts';
import { switchTo, useWorkspace } from '../../shell/workspace.ts';
import { Button } from '../../ui/button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { FileButton } from '../../ui/file-button.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { Screen } from '../../ui/layout.tsx';
import { ListField } from '../../ui/list-field.tsx';
import { Badge } from '../../ui/notice.tsx';
import { Table } from '../../ui/table.tsx';
import { CopyNotices } from '../staging/copy-site.tsx';
import { USAGE_HEADINGS, UsageCells } from '../usage/usage-cells.tsx';
import { DeletedSites } from './sites/deleted-sites.tsx';
import { ImportedSite, ImportSite } from './sites/import-site.tsx';
import { SiteActions } from './sites/site-actions.tsx';

export function Sites(): ReactNode {
  const { site: current, sites } = useWorkspace();
  const [isAdding, setIsAdding] = useState(false);
  const [archive, setArchive] = useState<File>();
  const [imported, setImported] = useState<SiteImportReport>();
  return (
    <Screen
      title="Sites"
      actions={
        <>
          <FileButton accept=".gz,.tgz" onFiles={([file]) => setArchive(file)}>
            Import
          </FileButton>
          <Button variant="primary" icon={Plus} onClick={() => setIsAdding(true)}>
            New site
          </Button>
        </>
      }
    >
      <CopyNotices />
      <Table label="Sites" headings={['Name', 'URL', ...USAGE_HEADINGS, '']}>
        {sites.map((site) => (
          <tr key={site.id}>
            <td>
              <strong>{site.name}</strong> {site.isDefault && <Badge>Default</Badge>}{' '}
              {site.stagingOf && <Badge tone="warn">Staging</Badge>}{' '}
              {site.isPaused && <Badge tone="warn">Paused</Badge>}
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
            <UsageCells site={site} />
            <td className="actions">
              {site === current ? (
                <Badge tone="accent">You are here</Badge>
              ) : (
                <Button aria-label={`Switch to ${site.name}`} onClick={() => switchTo(site)}>
                  Switch
                </Button>
              )}
              <SiteActions site={site} />
            </td>
          </tr>
        ))}
      </Table>
      <DeletedSites />
      {archive && (
        <ImportSite file={archive} onImported={setImported} onClose={() => setArchive(undefined)} />
      )}
      {imported && <ImportedSite report={imported} onClose={() => setImported(undefined)} />}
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
