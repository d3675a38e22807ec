import { Flag as FlagIcon, Pencil, Plus, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { Screen, Segments } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { FlagDialog, stateOf, STATES, type Flag } from './flag-dialog.tsx';

export function Flags(): ReactNode {
  const flags = useApi('GET /flags');
  const [editing, setEditing] = useState<Flag>();
  const add = (
    <Button
      variant="primary"
      icon={Plus}
      onClick={() => setEditing({ name: '', value: false, inBrowser: false })}
    >
      New flag
    </Button>
  );
  return (
    <Screen title="Flags" actions={add}>
      <Loaded query={flags}>
        {(all) =>
          all.length === 0 ? (
            <Empty icon={FlagIcon} title="No flags yet">
              A feature flag turns a feature on for everyone, or for some members. A page checks it with{' '}
              <code>{'{{#flag "name"}}'}</code>, and a hook with <code>Cloud.flag</code>.
            </Empty>
          ) : (
            <Table label="Flags" headings={['Name', 'State', 'For', '']}>
              {all.map((flag) => (
                <FlagRow key={flag.name} flag={flag} onEdit={setEditing} />
              ))}
            </Table>
          )
        }
      </Loaded>
      {editing && (
        <FlagDialog
          flag={editing}
          taken={flags.data?.map(({ name }) => name) ?? []}
          onClose={() => setEditing(undefined)}
        />
      )}
    </Screen>
  );
}

function FlagRow({ flag, onEdit }: { flag: Flag; onEdit: (flag: Flag) => void }): ReactNode {
  const { name, value } = flag;
  const toggle = useAction(async (isOn: boolean) => {
    await call('PUT /flag', { name, value: isOn });
    return `${name} is ${isOn ? 'on' : 'off'}`;
  });
  const remove = useRemoval(() => ({
    title: `Delete “${name}”?`,
    body: 'Pages and hooks will treat this flag as off.',
    confirm: 'Delete flag',
    remove: () => call('DELETE /flag', { name }),
    async undo() {
      if ((await call('GET /flags')).some((other) => other.name === name))
        throw new Error(`“${name}” has been set again since, so nothing was undone.`);
      await call('PUT /flag', { name, value });
      return 'Flag restored';
    },
    successMessage: 'Flag deleted',
  }));
  const chosen = typeof value === 'object' ? value : {};
  const named = [...(chosen.roles ?? []).map((role) => `the role ${role}`), ...(chosen.members ?? [])];

  return (
    <tr className="two-lines">
      <td className="code">{name}</td>
      <td>
        <Segments
          label={`State of ${name}`}
          tabs={STATES}
          value={stateOf(flag)}
          onChange={(state) =>
            state === 'some' ? onEdit({ ...flag, value: chosen }) : toggle.run(state === 'on')
          }
        />
      </td>
      <td className="muted">{value === true ? 'Everyone' : named.join(', ') || 'Nobody'}</td>
      <td className="actions">
        <IconButton label={`Edit ${name}`} icon={Pencil} onClick={() => onEdit(flag)} />
        <IconButton label={`Delete ${name}`} icon={Trash2} onClick={() => remove.run()} />
      </td>
    </tr>
  );
}
