import { useState, type ReactNode } from 'react';
import { reachesFurther, type Role, type Roles } from '../../../data/auth/roles.ts';
import type { User } from '../../../data/auth/users.ts';
import { call } from '../../api/client.ts';
import { useWorkspace } from '../../shell/workspace.ts';
import { SelectField, TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { Notice } from '../../ui/notice.tsx';
import type { ReportDelivery } from './link-delivery.tsx';
import { OptionalRoleField } from './role-field.tsx';

interface Props {
  sendsMail: boolean;
  report: ReportDelivery;
  onClose: () => void;
}

/** Each way in, with the label of the dialog's button. */
const WAYS_IN = {
  mail: { label: 'Send them an invitation by mail', submit: 'Send invitation' },
  copy: { label: 'Give me an invitation link to pass on', submit: 'Make a link' },
  password: { label: 'Set a password for them', submit: 'Add user' },
};

type WayIn = keyof typeof WAYS_IN;

export function NewUserDialog({ sendsMail, report, onClose }: Props): ReactNode {
  const ways: WayIn[] = sendsMail ? ['mail', 'copy', 'password'] : ['copy', 'password'];
  const [email, setEmail] = useState('');
  const [roles, setRoles] = useState<Roles>({ role: null, sites: {} });
  const [way, setWay] = useState<WayIn>(sendsMail ? 'mail' : 'copy');
  const [password, setPassword] = useState('');

  async function save(): Promise<string | undefined> {
    if (roles.role === null && Object.keys(roles.sites).length === 0)
      throw new Error('Choose a role on all sites, or on at least one.');
    if (way !== 'password')
      return report(email, await call('POST /invitation', { email, ...roles, copy: way === 'copy' }));
    await call('POST /user', { email, password, ...roles });
    return 'User added';
  }

  return (
    <FormDialog title="New user" submit={WAYS_IN[way].submit} onSubmit={save} onClose={onClose}>
      <TextField label="Email" type="email" required value={email} onChange={setEmail} />
      <RolesFields value={roles} onChange={setRoles} />
      <SelectField
        label="First sign-in"
        options={ways.map((each) => [each, WAYS_IN[each].label] as const)}
        value={way}
        onChange={setWay}
      />
      {way === 'password' && (
        <PasswordField required hint="At least 8 characters." value={password} onChange={setPassword} />
      )}
    </FormDialog>
  );
}

export function EditUserDialog({ user, sendsMail, report, onClose }: Props & { user: User }): ReactNode {
  const { email } = user;
  const [roles, setRoles] = useState<Roles>({ role: user.role, sites: user.sites });
  const [password, setPassword] = useState('');
  const losesPassword =
    user.passwordStatus === 'unverified' && password === '' && reachesFurther(roles, user);

  async function save(): Promise<string | undefined> {
    await call('PATCH /user', { email, ...roles, password: password || undefined });
    return losesPassword ? report(email, await call('POST /user/reset-link', { email })) : 'User saved';
  }

  return (
    <FormDialog title={`Edit ${email}`} submit="Save" onSubmit={save} onClose={onClose}>
      <RolesFields value={roles} onChange={setRoles} />
      <PasswordField
        hint="Leave it empty to keep the current password. A new password signs them out everywhere."
        value={password}
        onChange={setPassword}
      />
      {losesPassword && (
        <Notice tone="warn">
          Their password will stop working, because the site administrator who invited them may know it.{' '}
          {sendsMail
            ? 'They get a link by mail to choose a new one.'
            : 'You get a link to pass on, with which they choose a new one.'}
        </Notice>
      )}
    </FormDialog>
  );
}

function PasswordField(props: {
  required?: boolean;
  hint: string;
  value: string;
  onChange: (value: string) => void;
}): ReactNode {
  return <TextField label="Password" type="password" autoComplete="new-password" minLength={8} {...props} />;
}

function RolesFields({ value, onChange }: { value: Roles; onChange: (roles: Roles) => void }): ReactNode {
  const liveSites = useWorkspace().sites.filter(({ stagingOf }) => stagingOf === undefined);
  const isServerWide = value.role === 'administrator';

  function setOnSite(id: string, role: Role | null): void {
    const { [id]: replaced, ...others } = value.sites;
    onChange({ ...value, sites: role ? { ...others, [id]: role } : others });
  }

  return (
    <>
      <OptionalRoleField
        label="Role on all sites"
        hint={isServerWide ? 'Manages the whole server: every site, all users and the backups.' : undefined}
        value={value.role}
        onChange={(role) => onChange({ ...value, role })}
      />
      {!isServerWide &&
        liveSites.map(({ id, name }) => (
          <OptionalRoleField
            key={id}
            label={`Role on ${name}`}
            value={value.sites[id] ?? null}
            onChange={(role) => setOnSite(id, role)}
          />
        ))}
    </>
  );
}
