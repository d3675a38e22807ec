import { Pencil, Trash2, UserPlus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Role } from '../../../data/auth/roles.ts';
import { call } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useWorkspace } from '../../shell/workspace.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { Card, Screen, Sheet } from '../../ui/layout.tsx';
import { Badge, Notice } from '../../ui/notice.tsx';
import { Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { InvitationsCard } from './invitations-card.tsx';
import { useLinkDelivery } from './link-delivery.tsx';
import { RoleField, roleLabel } from './role-field.tsx';

interface SiteUser {
  email: string;
  role: Role;
}

export function SiteUsers(): ReactNode {
  const { site } = useWorkspace();
  const query = useApi('GET /site-users');
  const [isInviting, setIsInviting] = useState(false);
  const { report, dialog } = useLinkDelivery();
  const invite = async ({ email, role }: SiteUser): Promise<unknown> =>
    report(email, await call('POST /site-invitation', { email, role }));

  return (
    <Screen
      title="Site users"
      actions={
        <Button variant="primary" icon={UserPlus} onClick={() => setIsInviting(true)}>
          Invite someone
        </Button>
      }
    >
      <Loaded query={query}>
        {({ users, invitations, sendsMail }) => (
          <Sheet isWide>
            {site.stagingOf && (
              <Notice tone="accent">
                A staging copy shares its users with the live site. A change here applies to both.
              </Notice>
            )}
            <UsersCard users={users} />
            <InvitationsCard
              {...{ invitations, sendsMail }}
              describeRoles={({ role }) => roleLabel(role)}
              send={invite}
              revoke={(email) => call('DELETE /site-invitation', { email })}
            />
            {isInviting && <InviteDialog {...{ sendsMail, invite }} onClose={() => setIsInviting(false)} />}
          </Sheet>
        )}
      </Loaded>
      {dialog}
    </Screen>
  );
}

function UsersCard({ users }: { users: SiteUser[] }): ReactNode {
  const { user: me } = useWorkspace();
  const [editing, setEditing] = useState<SiteUser>();
  const remove = useRemoval((email: string) => ({
    title: `Remove ${email} from this site?`,
    body: `${email === me.email ? 'You lose' : 'They lose'} access immediately. The work that was done is kept.`,
    confirm: 'Remove user',
    remove: () => call('DELETE /site-user', { email }),
    successMessage: 'User removed',
  }));

  return (
    <Card
      title="Users"
      about="Those who were given a role on this site. The server's own staff may have access too."
    >
      {users.length === 0 ? (
        <p className="muted">Nobody yet. Invite someone to give them a login.</p>
      ) : (
        <Table label="Users" headings={['Email', 'Role', '']}>
          {users.map((user) => (
            <tr key={user.email}>
              <td>
                {user.email} {user.email === me.email && <Badge tone="accent">You</Badge>}
              </td>
              <td>{roleLabel(user.role)}</td>
              <td className="actions">
                <IconButton
                  label={`Change the role of ${user.email}`}
                  icon={Pencil}
                  onClick={() => setEditing(user)}
                />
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
      {editing && <RoleDialog user={editing} onClose={() => setEditing(undefined)} />}
    </Card>
  );
}

function RoleDialog({ user, onClose }: { user: SiteUser; onClose: () => void }): ReactNode {
  const { user: me } = useWorkspace();
  const [role, setRole] = useState(user.role);

  async function save(): Promise<string> {
    await call('PATCH /site-user', { email: user.email, role });
    return 'Role changed';
  }

  return (
    <FormDialog title={`Change the role of ${user.email}`} submit="Save" onSubmit={save} onClose={onClose}>
      <RoleField value={role} onChange={setRole} />
      {user.email === me.email && role !== 'administrator' && (
        <Notice tone="warn">This is your own role. You will not be able to change it back.</Notice>
      )}
    </FormDialog>
  );
}

interface InviteProps {
  sendsMail: boolean;
  invite: (user: SiteUser) => Promise<unknown>;
  onClose: () => void;
}

function InviteDialog({ sendsMail, invite, onClose }: InviteProps): ReactNode {
  const [email, setEmail] = useState('');
  const [role, setRole] = useState<Role>('editor');
  return (
    <FormDialog
      title="Invite someone"
      submit={sendsMail ? 'Send invitation' : 'Make a link'}
      onSubmit={() => invite({ email, role })}
      onClose={onClose}
    >
      <TextField
        label="Email"
        type="email"
        required
        hint={
          sendsMail ? 'They get a link by mail.' : 'This server sends no mail, so you get a link to pass on.'
        }
        value={email}
        onChange={setEmail}
      />
      <RoleField value={role} onChange={setRole} />
    </FormDialog>
  );
}
