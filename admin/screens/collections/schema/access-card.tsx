import { Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Verb } from '../../../../data/collections/actor.ts';
import { Button } from '../../../ui/button.tsx';
import { Checkbox, TextField } from '../../../ui/fields.tsx';
import { FormDialog } from '../../../ui/form-dialog.tsx';
import { Card } from '../../../ui/layout.tsx';
import { Notice } from '../../../ui/notice.tsx';
import { Table } from '../../../ui/table.tsx';
import type { DefinitionEdit } from './definition-screen.tsx';

const RIGHTS: [string, Verb[]][] = [
  ['Read', ['GET']],
  ['Create', ['POST']],
  ['Change', ['PUT', 'PATCH']],
  ['Delete', ['DELETE']],
];
const TITLES = new Map([
  ['public', 'Anyone'],
  ['member', 'Signed-in members'],
]);

export function AccessCard({ edit }: { edit: DefinitionEdit }): ReactNode {
  const { access = {} } = edit.value;
  const [newRole, setNewRole] = useState<string>();
  const audiences = [...new Set([...TITLES.keys(), ...Object.keys(access)])].filter((key) => key !== 'owner');
  const verbsOf = (audience: string): Verb[] => (access[audience] ?? []) as Verb[];
  const set = (changes: typeof access): void =>
    edit.set({ ...edit.value, access: { ...access, ...changes } });

  function grant(audience: string, verbs: Verb[], isOn: boolean): void {
    const others = verbsOf(audience).filter((verb) => !verbs.includes(verb));
    set({ [audience]: isOn ? [...others, ...verbs] : others });
  }

  function addRole(role: string): void {
    if ([...audiences, 'owner'].includes(role)) throw new Error(`"${role}" is taken.`);
    set({ [role]: [] });
  }

  return (
    <Card
      title="Who may read and write"
      about="These rules apply to REST requests without an API key. They do not restrict pages, hooks or full-access API keys."
      actions={
        <Button icon={Plus} onClick={() => setNewRole('')}>
          Add role
        </Button>
      }
    >
      <Table label="Access" headings={['Who', ...RIGHTS.map(([right]) => right)]}>
        {audiences.map((audience) => {
          const title = TITLES.get(audience) ?? `The role ${audience}`;
          return (
            <tr key={audience}>
              <td>{title}</td>
              {RIGHTS.map(([right, verbs]) => (
                <td key={right}>
                  <Checkbox
                    label={`${title} may ${right.toLowerCase()}`}
                    hidesLabel
                    value={verbs.some((verb) => verbsOf(audience).includes(verb))}
                    onChange={(isOn) => grant(audience, verbs, isOn)}
                  />
                </td>
              ))}
            </tr>
          );
        })}
      </Table>
      <Checkbox
        label="Members can access only their own records"
        value={access.owner ?? false}
        onChange={(isOn) => set({ owner: isOn || undefined })}
      />
      {verbsOf('public').some((verb) => verb !== 'GET' && verb !== 'POST') && (
        <Notice tone="warn">Anyone on the internet can change or delete these records.</Notice>
      )}
      {newRole !== undefined && (
        <FormDialog
          title="Add a role"
          submit="Add"
          onSubmit={() => addRole(newRole.trim())}
          onClose={() => setNewRole(undefined)}
        >
          <TextField
            label="Role"
            required
            hint="Members are given roles on the Members screen."
            value={newRole}
            onChange={setNewRole}
          />
        </FormDialog>
      )}
    </Card>
  );
}
