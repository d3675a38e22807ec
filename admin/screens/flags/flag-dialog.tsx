import { useState, type ReactNode } from 'react';
import { call, type Output } from '../../api/client.ts';
import { Checkbox, SelectField, TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { ListField } from '../../ui/list-field.tsx';

export type Flag = Output<'GET /flags'>[number];

export const STATES = [
  ['off', 'Off'],
  ['some', 'For some'],
  ['on', 'On'],
] as const;

export function stateOf({ value }: Flag): (typeof STATES)[number][0] {
  return typeof value === 'object' ? 'some' : value ? 'on' : 'off';
}

interface Props {
  /** The flag to edit. A new flag has an empty name. */
  flag: Flag;
  taken: string[];
  onClose: () => void;
}

export function FlagDialog({ flag, taken, onClose }: Props): ReactNode {
  const isNew = flag.name === '';
  const chosen = typeof flag.value === 'object' ? flag.value : {};
  const [name, setName] = useState(flag.name);
  const [state, setState] = useState(stateOf(flag));
  const [members, setMembers] = useState(chosen.members ?? []);
  const [roles, setRoles] = useState(chosen.roles ?? []);
  const [inBrowser, setInBrowser] = useState(flag.inBrowser);

  async function save(): Promise<string> {
    if (isNew && taken.includes(name)) throw new Error(`The flag "${name}" already exists.`);
    const value = state === 'some' ? { members, roles } : state === 'on';
    await call('PUT /flag', { name, value, inBrowser });
    return 'Flag saved';
  }

  return (
    <FormDialog title={isNew ? 'New flag' : 'Edit flag'} submit="Save" onSubmit={save} onClose={onClose}>
      <TextField label="Name" className="code" required readOnly={!isNew} value={name} onChange={setName} />
      <SelectField label="State" options={STATES} value={state} onChange={setState} />
      {state === 'some' && (
        <>
          <ListField
            label="Members"
            hint="Email addresses or ids, separated by commas."
            value={members}
            onChange={setMembers}
          />
          <ListField label="Roles" placeholder="staff" value={roles} onChange={setRoles} />
        </>
      )}
      <Checkbox label="Let browser code read it, at /rest/_flags" value={inBrowser} onChange={setInBrowser} />
    </FormDialog>
  );
}
