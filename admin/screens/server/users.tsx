import { Link2, Pencil, Plus, Send, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { isServerAdministrator, type Roles } from '../../../data/auth/roles.ts';
import type { User } from '../../../data/auth/users.ts';
import { call } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { useWorkspace } from '../../shell/workspace.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { ActionMenu } from '../../ui/action-menu.tsx';
import { Button, IconButton } from '../../ui/button.tsx';
import { formatDate } from '../../ui/format.ts';
import { Card, Screen, Sheet } from '../../ui/layout.tsx';
import { Badge, Notice } from '../../ui/notice.tsx';
import { Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { InvitationsCard } from '../users/invitations-card.tsx';
import { useLinkDelivery, type ReportDelivery } from '../users/link-delivery.tsx';
import { roleLabel } from '../users/role-field.tsx';
import { EditUserDialog, NewUserDialog } from '../users/user-dialog.tsx';

export function Users(): ReactNode {
  const users = useApi('GET /users');
  const [isAdding, setIsAdding] = useState(false);
  const [editing, setEditing] = useState<User>();
  const { report, dialog } = useLinkDelivery();

  return (
    <Screen
      title="Users"
      actions={
        <Button variant="primary" icon={Plus} onClick={() => setIsAdding(true)}>
          New user
        </Button>
      }
    >
      <Loaded query={useApi('GET /invitations')}>
        {({ invitations, sendsMail }) => (
          <Sheet isWide>
            {!sendsMail && (
              <Notice tone="accent">
                Invitations and password resets are links that you pass on. To send them by mail, start the
                server with <code>--smtp-url</code>, and with <code>--admin-host</code> or{' '}
                <code>--admin-url</code>.
              </Notice>
            )}
            <Card title="All users">
              <Loaded query={users}>
                {(all) => (
                  <Table label="Users" headings={['Email', 'Role', 'Created', '']}>
                    {all.map((user) => (
                      <UserRow
                        key={user.email}
                        {...{ user, sendsMail, report }}
                        onEdit={() => setEditing(user)}
                      />
                    ))}
                  </Table>
                )}
              </Loaded>
            </Card>
            <InvitationsCard
              {...{ invitations, sendsMail }}
              describeRoles={(roles) => <RoleList roles={roles} />}
              send={async ({ email, role, sites }) =>
                report(email, await call('POST /invitation', { email, role, sites }))
              }
              revoke={(email) => call('DELETE /invitation', { email })}
            />
            {isAdding && <NewUserDialog {...{ sendsMail, report }} onClose={() => setIsAdding(false)} />}
            {editing && (
              <EditUserDialog
                user={editing}
                {...{ sendsMail, report }}
                onClose={() => setEditing(undefined)}
              />
            )}
          </Sheet>
        )}
      </Loaded>
      {dialog}
    </Screen>
  );
}

interface RowProps {
  user: User;
  sendsMail: boolean;
  report: ReportDelivery;
  onEdit: () => void;
}

function UserRow({ user, sendsMail, report, onEdit }: RowProps): ReactNode {
  const { email } = user;
  const { user: me } = useWorkspace();
  const reset = useAction(async (copy: boolean) =>
    report(email, await call('POST /user/reset-link', { email, copy })),
  );
  const remove = useRemoval(() => ({
    title: `Remove ${email}?`,
    body: 'They are signed out immediately. Their work is kept.',
    confirm: 'Remove user',
    remove: () => call('DELETE /user', { email }),
    successMessage: 'User removed',
  }));
  const items = [
    ...(sendsMail ? [{ label: 'Mail a password reset', icon: Send, onChoose: () => reset.run(false) }] : []),
    { label: 'Copy a reset link', icon: Link2, onChoose: () => reset.run(true) },
    { label: 'Remove user', icon: Trash2, onChoose: () => remove.run() },
  ];

  return (
    <tr>
      <td>
        {email} {email === me.email && <Badge tone="accent">You</Badge>}{' '}
        {user.passwordStatus === 'revoked' && <Badge tone="warn">Needs a new password</Badge>}
      </td>
      <td>
        <RoleList roles={user} />
      </td>
      <td className="muted">{formatDate(user.created)}</td>
      <td className="actions">
        <IconButton label={`Edit ${email}`} icon={Pencil} onClick={onEdit} />
        <ActionMenu label={`More for ${email}`} items={items} />
      </td>
    </tr>
  );
}

function RoleList({ roles }: { roles: Roles }): ReactNode {
  const { sites } = useWorkspace();
  if (isServerAdministrator(roles)) return 'Administrator of the server';
  const lines = sites.flatMap(({ id, name }) => {
    const role = roles.sites[id];
    return role ? `${roleLabel(role)} of ${name}` : [];
  });
  if (roles.role) lines.unshift(`${roleLabel(roles.role)} of all sites`);
  return lines.length === 0 ? (
    <span className="muted">No role</span>
  ) : (
    lines.map((line) => <div key={line}>{line}</div>)
  );
}
