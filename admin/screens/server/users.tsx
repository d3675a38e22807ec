import { Pencil, Plus, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Role } from '../../../data/auth/roles.ts';
import type { User } from '../../../data/auth/users.ts';
import { call } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useWorkspace } from '../../shell/workspace.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { SelectField, TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { formatDate } from '../../ui/format.ts';
import { Screen } from '../../ui/layout.tsx';
import { Badge } from '../../ui/notice.tsx';
import { Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';

const ROLES: Record<Role, string> = {
  author: 'Drafts, which an editor publishes.',
  editor: 'Records and media only.',
  developer: 'Pages, hooks, files, schemas and the log, and everything that an editor can do.',
  administrator: 'Everything, including settings, secrets, sites and users.',
};

export function Users(): ReactNode {
  const { user: me } = useWorkspace();
  const [editing, setEditing] = useState<User | 'new'>();
  const remove = useRemoval((email: string) => ({
    title: `Remove ${email}?`,
    body: 'They are signed out immediately. Their work is kept.',
    confirm: 'Remove user',
    remove: () => call('DELETE /user', { email }),
    successMessage: 'User removed',
  }));

  return (
    <Screen
      title="Users"
      actions={
        <Button variant="primary" icon={Plus} onClick={() => setEditing('new')}>
          New user
        </Button>
      }
    >
      <Loaded query={useApi('GET /users')}>
        {(users) => (
          <Table label="Users" headings={['Email', 'Role', 'Created', '']}>
            {users.map((user) => (
              <tr key={user.email}>
                <td>
                  {user.email} {user.email === me.email && <Badge tone="accent">You</Badge>}
                </td>
                <td>{user.role}</td>
                <td className="muted">{formatDate(user.created)}</td>
                <td className="actions">
                  <IconButton label={`Edit ${user.email}`} icon={Pencil} onClick={() => setEditing(user)} />
                  <IconButton
                    label={`Remove ${user.email}`}
                    icon={Trash2}
                    onClick={() => remove.run(user.email)}
                  />
                </td>
              </tr>
            ))}
          </Table>
        )}
      </Loaded>
      {editing && (
        <UserDialog user={editing === 'new' ? undefined : editing} onClose={() => setEditing(undefined)} />
      )}
    </Screen>
  );
}

function UserDialog({ user, onClose }: { user: User | undefined; onClose: () => void }): ReactNode {
  const [email, setEmail] = useState(user?.email ?? '');
  const [role, setRole] = useState(user?.role ?? 'editor');
  const [password, setPassword] = useState('');

  async function save(): Promise<string> {
    await (user
      ? call('PATCH /user', { email, role, password: password || undefined })
      : call('POST /user', { email, role, password }));
    return 'User saved';
  }

  return (
    <FormDialog title={user ? 'Edit user' : 'New user'} submit="Save" onSubmit={save} onClose={onClose}>
      <TextField
        label="Email"
        type="email"
        required
        readOnly={user !== undefined}
        value={email}
        onChange={setEmail}
      />
      <SelectField
        label="Role"
        hint={`${ROLES[role]} On every site.`}
        options={Object.keys(ROLES) as Role[]}
        value={role}
        onChange={setRole}
      />
      <TextField
        label="Password"
        type="password"
        autoComplete="new-password"
        minLength={8}
        required={!user}
        hint={
          user
            ? 'Leave it empty to keep the current password. A new password signs them out everywhere.'
            : 'At least 8 characters.'
        }
        value={password}
        onChange={setPassword}
      />
    </FormDialog>
  );
}
