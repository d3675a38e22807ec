import { useState, type ReactNode } from 'react';
import { call, type Output } from '../../api/client.ts';
import { TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { ListField } from '../../ui/list-field.tsx';

export type Member = Output<'GET /members'>['members'][number];

export function MemberDialog({
  member,
  onClose,
}: {
  member: Member | undefined;
  onClose: () => void;
}): ReactNode {
  const [email, setEmail] = useState(member?.email ?? '');
  const [roles, setRoles] = useState(member?.roles ?? []);
  const [password, setPassword] = useState('');

  async function save(): Promise<string> {
    await (member
      ? call('PATCH /member', { id: member.id, email, roles, password: password || undefined })
      : call('POST /member', { email, roles, password }));
    return 'Member saved';
  }

  return (
    <FormDialog title={member ? 'Edit member' : 'New member'} submit="Save" onSubmit={save} onClose={onClose}>
      <TextField label="Email" type="email" required value={email} onChange={setEmail} />
      <ListField
        label="Roles"
        placeholder="staff, premium"
        hint="Access rules and feature flags can refer to these roles."
        value={roles}
        onChange={setRoles}
      />
      <TextField
        label={member ? 'New password' : 'Password'}
        type="password"
        autoComplete="new-password"
        required={!member}
        hint={member ? 'Setting a new password signs the member out everywhere.' : 'At least 8 characters.'}
        value={password}
        onChange={setPassword}
      />
    </FormDialog>
  );
}
