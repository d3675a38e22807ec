import { Contact, Pencil, Plus, SearchX, Table2, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { hasRole, useWorkspace } from '../../shell/workspace.ts';
import { useDebounced } from '../../state/use-debounced.ts';
import { usePage } from '../../state/use-page.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { Button, IconButton, LinkButton } from '../../ui/button.tsx';
import { SearchField } from '../../ui/fields.tsx';
import { formatDate } from '../../ui/format.ts';
import { Screen } from '../../ui/layout.tsx';
import { Badge } from '../../ui/notice.tsx';
import { Pager } from '../../ui/pager.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { MEMBERS } from '../collections/collection.ts';
import { recordHref } from '../collections/edit/address.ts';
import { useDeletion } from '../collections/use-deletion.ts';
import { MemberDialog, type Member } from './member-dialog.tsx';

export function Members(): ReactNode {
  const parameters = useParameters();
  const mayOpen = hasRole(useWorkspace().user, 'administrator');
  const search = parameters.get('search') ?? '';
  const listing = useApi(
    'GET /members',
    { search: useDebounced(search), ...usePage() },
    { keepsPreviousData: true },
  );
  const [editing, setEditing] = useState<Member | 'new'>();
  const isOpen = listing.data?.takesSignUps;
  const switchSignUp = useAction(() => call('PUT /sign-up', { isOpen: !isOpen }));

  const status = listing.data && (
    <Badge tone={isOpen ? 'good' : 'neutral'}>Sign-up is {isOpen ? 'open' : 'closed'}</Badge>
  );
  const actions = (
    <>
      {mayOpen && listing.data && (
        <Button onClick={() => switchSignUp.run()}>{isOpen ? 'Close' : 'Open'} sign-up</Button>
      )}
      <Button variant="primary" icon={Plus} onClick={() => setEditing('new')}>
        New member
      </Button>
    </>
  );
  return (
    <Screen title="Members" status={status} actions={actions}>
      <div className="toolbar">
        <SearchField
          label="Search by email"
          value={search}
          onChange={(text) => parameters.set({ search: text || null, page: null })}
        />
        <Pager shown={listing.data?.members.length} total={listing.data?.total} />
      </div>
      <Loaded query={listing}>
        {({ members }) =>
          members.length > 0 ? (
            <Table label="Members" headings={['Email', 'Roles', 'Joined', '']}>
              {members.map((member) => (
                <MemberRow key={member.id} member={member} onEdit={() => setEditing(member)} />
              ))}
            </Table>
          ) : search ? (
            <Empty icon={SearchX} title="No member matches" />
          ) : (
            <Empty icon={Contact} title="No members yet">
              Members sign in to the site, not to this admin. Each is a record of <code>{MEMBERS}</code> with
              a password.
            </Empty>
          )
        }
      </Loaded>
      {editing && (
        <MemberDialog
          member={editing === 'new' ? undefined : editing}
          onClose={() => setEditing(undefined)}
        />
      )}
    </Screen>
  );
}

function MemberRow({
  member: { id, email, roles, created },
  onEdit,
}: {
  member: Member;
  onEdit: () => void;
}): ReactNode {
  const remove = useDeletion({
    collection: MEMBERS,
    id,
    title: `Delete ${email}?`,
    note: 'They are signed out immediately.',
    confirm: 'Delete member',
    successMessage: 'Member deleted',
  });
  return (
    <tr>
      <td>{email}</td>
      <td>
        <span className="row tight">
          {roles.map((role) => (
            <Badge key={role}>{role}</Badge>
          ))}
        </span>
      </td>
      <td className="muted">{formatDate(created)}</td>
      <td className="actions">
        <IconButton label={`Edit ${email}`} icon={Pencil} onClick={onEdit} />
        <LinkButton label={`Open the record of ${email}`} icon={Table2} href={recordHref(MEMBERS, id)} />
        <IconButton label={`Delete ${email}`} icon={Trash2} onClick={() => remove.run()} />
      </td>
    </tr>
  );
}
