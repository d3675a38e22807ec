import { KeyRound, Plus, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { Screen } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { undoOfLastChange } from '../history/undo.ts';
import { SecretDialog } from './secret-dialog.tsx';

export function Secrets(): ReactNode {
  const secrets = useApi('GET /secrets');
  const [editing, setEditing] = useState<string>();
  const remove = useRemoval((name: string) => ({
    title: `Delete ${name}?`,
    body: 'This environment variable will be undefined in hooks.',
    confirm: 'Delete secret',
    async remove() {
      await call('DELETE /secret', { name });
      return undoOfLastChange('site.json', { withSecrets: true });
    },
    undo: (rollBack) => rollBack(),
    successMessage: 'Secret deleted',
  }));

  return (
    <Screen
      title="Secrets"
      actions={
        <Button variant="primary" icon={Plus} onClick={() => setEditing('')}>
          New secret
        </Button>
      }
    >
      <Loaded query={secrets}>
        {(names) =>
          names.length === 0 ? (
            <Empty icon={KeyRound} title="No secrets yet">
              Secrets are environment variables, which hooks read from <code>process.env</code>. They are
              stored encrypted, never shown again, and masked in the log.
            </Empty>
          ) : (
            <Table label="Secrets" headings={['Name', 'Value', '']}>
              {names.map((name) => (
                <tr key={name}>
                  <td className="code">{name}</td>
                  <td className="muted">Set, and never shown</td>
                  <td className="actions">
                    <Button variant="quiet" aria-label={`Replace ${name}`} onClick={() => setEditing(name)}>
                      Replace
                    </Button>
                    <IconButton label={`Delete ${name}`} icon={Trash2} onClick={() => remove.run(name)} />
                  </td>
                </tr>
              ))}
            </Table>
          )
        }
      </Loaded>
      {editing !== undefined && (
        <SecretDialog known={editing} taken={secrets.data ?? []} onClose={() => setEditing(undefined)} />
      )}
    </Screen>
  );
}
