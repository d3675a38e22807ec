import type { ReactNode } from 'react';
import { ROLES, type Role } from '../../../data/auth/roles.ts';
import { SelectField } from '../../ui/fields.tsx';

const DESCRIPTIONS: Record<Role, string> = {
  author: 'Writes drafts, which an editor publishes.',
  editor: 'Edits and publishes all content and media.',
  developer: 'Also changes pages, hooks, files and schemas.',
  administrator: "Also manages the site's settings, secrets and users.",
};

export function roleLabel(role: Role): string {
  return role.charAt(0).toUpperCase() + role.slice(1);
}

const OPTIONS = ROLES.map((role) => [role, roleLabel(role)] as const);

export function RoleField({ value, onChange }: { value: Role; onChange: (role: Role) => void }): ReactNode {
  return <SelectField label="Role" hint={DESCRIPTIONS[value]} options={OPTIONS} {...{ value, onChange }} />;
}

interface OptionalProps {
  label: string;
  value: Role | null;
  onChange: (role: Role | null) => void;
  /** Replaces the role's description. */
  hint?: string | undefined;
}

export function OptionalRoleField({ label, value, onChange, hint }: OptionalProps): ReactNode {
  return (
    <SelectField<Role | ''>
      label={label}
      hint={hint ?? (value && DESCRIPTIONS[value])}
      options={[['', 'No role'], ...OPTIONS]}
      value={value ?? ''}
      onChange={(role) => onChange(role || null)}
    />
  );
}
