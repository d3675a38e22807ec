import { Archive, Plus, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { call, urlOf } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { DownloadButton } from '../../ui/download-button.tsx';
import { formatBytes, formatDate } from '../../ui/format.ts';
import { Screen } from '../../ui/layout.tsx';
import { Badge } from '../../ui/notice.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';

export function Backups(): ReactNode {
  const make = useAction(() => call('POST /backup').then(() => 'Backup created'));
  const remove = useRemoval((name: string) => ({
    title: 'Delete this backup?',
    confirm: 'Delete backup',
    remove: () => call('DELETE /backup', { name }),
    successMessage: 'Backup deleted',
  }));
  const button = (
    <Button variant="primary" icon={Plus} isBusy={make.isBusy} onClick={() => make.run()}>
      Back up now
    </Button>
  );

  return (
    <Screen title="Backups" actions={button}>
      <Loaded query={useApi('GET /backups')}>
        {({ backups, folder }) =>
          backups.length === 0 ? (
            <Empty icon={Archive} title="No backups yet">
              A backup is one archive of every site, made while the server runs. Start the server with{' '}
              <code>--backup-schedule</code> for automatic backups.
            </Empty>
          ) : (
            <>
              <Table label="Backups" headings={['Created', 'Kind', 'Size', '']}>
                {backups.map(({ name, kind, created, bytes }) => (
                  <tr key={name}>
                    <td title={name}>{formatDate(created)}</td>
                    <td>
                      <Badge>{kind === 'manual' ? 'Manual' : 'Scheduled'}</Badge>
                    </td>
                    <td>{formatBytes(bytes)}</td>
                    <td className="actions">
                      <DownloadButton label={`Download ${name}`} href={urlOf('GET /backup', { name })} />
                      <IconButton label={`Delete ${name}`} icon={Trash2} onClick={() => remove.run(name)} />
                    </td>
                  </tr>
                ))}
              </Table>
              <div className="toolbar below">
                <p className="note grow">
                  Backups are stored in <code>{folder}</code>, and restored with{' '}
                  <code>pagehook restore FILE</code>. They do not contain the server's encryption secret: keep
                  a copy of that too.
                </p>
              </div>
            </>
          )
        }
      </Loaded>
    </Screen>
  );
}
