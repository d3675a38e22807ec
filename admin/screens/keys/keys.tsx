import { KeySquare, Plus, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { KeyInfo } from '../../../data/auth/site-keys.ts';
import { call } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { formatDate } from '../../ui/format.ts';
import { Screen } from '../../ui/layout.tsx';
import { Badge } from '../../ui/notice.tsx';
import { Snippet } from '../../ui/snippet.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { KeyDialog, type NewKey } from './key-dialog.tsx';

export function Keys(): ReactNode {
  const [isAdding, setIsAdding] = useState(false);
  const [made, setMade] = useState<NewKey>();
  const forget = (): void => setMade(undefined);
  const add = (
    <Button variant="primary" icon={Plus} onClick={() => setIsAdding(true)}>
      New API key
    </Button>
  );

  return (
    <Screen title="API keys" actions={add}>
      <Loaded query={useApi('GET /keys')}>
        {(keys) =>
          keys.length === 0 ? (
            <Empty icon={KeySquare} title="No API keys yet">
              An API key lets a program use this site's API: all of it, or only the HTTP methods and paths
              that you choose. A key with scopes lets an AI agent work on the site.
            </Empty>
          ) : (
            <Table label="Keys" headings={['Name', 'Access', 'Methods', 'Paths', 'Origins', 'Created', '']}>
              {keys.map((info) => (
                <KeyRow key={info.id} info={info} />
              ))}
            </Table>
          )
        }
      </Loaded>
      {isAdding && <KeyDialog onMade={setMade} onClose={() => setIsAdding(false)} />}
      {made !== undefined && (
        <Dialog
          title="Copy the key now"
          onClose={forget}
          footer={
            <Button variant="primary" onClick={forget}>
              Done
            </Button>
          }
        >
          {made.scopes ? (
            <p>
              It cannot be shown again. Connect the agent to <code>/rest/_mcp</code> at the site's address,
              and have it send the key as <code>Authorization: Bearer</code>.
            </p>
          ) : (
            <p>
              It cannot be shown again. Send it in the header <code>x-apikey</code>.
            </p>
          )}
          <Snippet title="Key" text={made.key} />
        </Dialog>
      )}
    </Screen>
  );
}

function KeyRow({ info }: { info: KeyInfo }): ReactNode {
  const { id, name, full, scopes, created } = info;
  const limits = scopes ? [['POST'], ['/rest/_mcp'], undefined] : [info.verbs, info.paths, info.origins];
  const title = name || id;
  const revoke = useRemoval(() => ({
    title: `Revoke “${title}”?`,
    body: 'Requests that use this API key will be refused.',
    confirm: 'Revoke key',
    remove: () => call('DELETE /key', { id }),
    successMessage: 'Key revoked',
  }));
  return (
    <tr>
      <td>
        <strong>{title}</strong>
      </td>
      <td>
        {full ? (
          <Badge tone="warn">Full</Badge>
        ) : (
          <Badge>{scopes ? `MCP: ${scopes.join(', ')}` : 'Limited'}</Badge>
        )}
      </td>
      {limits.map((limit, index) => (
        <td key={index} className={limit ? 'code' : 'muted'} title={limit?.join('\n')}>
          {limit?.join(', ') ?? 'Any'}
        </td>
      ))}
      <td className="muted">{formatDate(created)}</td>
      <td className="actions">
        <IconButton label={`Revoke ${title}`} icon={Trash2} onClick={() => revoke.run()} />
      </td>
    </tr>
  );
}
