import { Link2, Send, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { useAction } from '../../api/hooks.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { IconButton } from '../../ui/button.tsx';
import { formatDate } from '../../ui/format.ts';
import { Card } from '../../ui/layout.tsx';
import { Badge } from '../../ui/notice.tsx';
import { Table } from '../../ui/table.tsx';

interface Pending {
  email: string;
  expires: string;
  isExpired: boolean;
}

interface Props<Invitation> {
  invitations: Invitation[];
  sendsMail: boolean;
  describeRoles: (invitation: Invitation) => ReactNode;
  /** Text that it returns is shown as a toast. */
  send: (invitation: Invitation) => Promise<unknown>;
  revoke: (email: string) => Promise<unknown>;
}

export function InvitationsCard<Invitation extends Pending>(props: Props<Invitation>): ReactNode {
  const { invitations, sendsMail, describeRoles } = props;
  const send = useAction(props.send);
  const revoke = useRemoval((email: string) => ({
    title: `Revoke the invitation to ${email}?`,
    body: 'Its link stops working.',
    confirm: 'Revoke invitation',
    remove: () => props.revoke(email),
    successMessage: 'Invitation revoked',
  }));
  if (invitations.length === 0) return null;

  return (
    <Card
      title="Pending invitations"
      about="Inviting someone again makes a new link, and ends the earlier one."
    >
      <Table label="Pending invitations" headings={['Email', 'Role', 'Expires', '']}>
        {invitations.map((invitation) => (
          <tr key={invitation.email}>
            <td>{invitation.email}</td>
            <td>{describeRoles(invitation)}</td>
            <td className="muted">
              {invitation.isExpired ? <Badge tone="warn">Expired</Badge> : formatDate(invitation.expires)}
            </td>
            <td className="actions">
              <IconButton
                label={`${sendsMail ? 'Send again to' : 'Make a new link for'} ${invitation.email}`}
                icon={sendsMail ? Send : Link2}
                onClick={() => send.run(invitation)}
              />
              <IconButton
                label={`Revoke the invitation to ${invitation.email}`}
                icon={X}
                onClick={() => revoke.run(invitation.email)}
              />
            </td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}
