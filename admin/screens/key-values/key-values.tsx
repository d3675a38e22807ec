import { Braces, Pencil, Plus, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { useDebounced } from '../../state/use-debounced.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { Button, IconButton } from '../../ui/button.tsx';
import { SearchField } from '../../ui/fields.tsx';
import { formatDuration } from '../../ui/format.ts';
import { Screen } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { KeyValueDialog, type Entry } from './key-value-dialog.tsx';

export function KeyValues(): ReactNode {
  const parameters = useParameters();
  const [editing, setEditing] = useState<Entry | 'new'>();
  const [prefix, keyspace] = [parameters.get('prefix') ?? '', parameters.get('keyspace') ?? ''];
  const after = parameters.get('after') ?? undefined;
  const search = { prefix: useDebounced(prefix), keyspace: useDebounced(keyspace), after };
  const listing = useApi('GET /key-values', search, { keepsPreviousData: true, refetchInterval: 2000 });

  const open = useAction(async (key: string) =>
    setEditing((await call('GET /key-value', { key, keyspace })) ?? undefined),
  );
  const remove = useRemoval((key: string) => ({
    title: `Delete “${key}”?`,
    confirm: 'Delete key',
    async remove() {
      // The list holds only the beginning of each value.
      const entry = await call('GET /key-value', { key, keyspace });
      await call('DELETE /key-value', { key, keyspace });
      return entry && { value: entry.value, expiresAt: Date.now() + (entry.msLeft ?? Infinity) };
    },
    async undo(entry) {
      const ttlMs = entry ? entry.expiresAt - Date.now() : 0;
      if (!entry || ttlMs <= 0) throw new Error(`“${key}” has expired, so there is nothing to restore.`);
      if (await call('GET /key-value', { key, keyspace }))
        throw new Error(`“${key}” has been set again since, so nothing was undone.`);
      await call('PUT /key-value', { key, keyspace, value: entry.value, ...(ttlMs < Infinity && { ttlMs }) });
      return 'Key restored';
    },
    successMessage: 'Key deleted',
  }));

  return (
    <Screen
      title="Key-values"
      actions={
        <Button variant="primary" icon={Plus} onClick={() => setEditing('new')}>
          New key
        </Button>
      }
    >
      <div className="toolbar">
        <SearchField
          label="Key prefix"
          value={prefix}
          onChange={(text) => parameters.set({ prefix: text || null, after: null })}
        />
        <SearchField
          label="Key space"
          value={keyspace}
          onChange={(text) => parameters.set({ keyspace: text || null, after: null })}
        />
        <div className="row at-end">
          {after !== undefined && <Button onClick={() => parameters.set({ after: null })}>First keys</Button>}
          {listing.data?.hasMore && (
            <Button onClick={() => parameters.set({ after: listing.data.entries.at(-1)?.key ?? null })}>
              Next keys
            </Button>
          )}
        </div>
      </div>
      <Loaded query={listing}>
        {({ entries }) =>
          entries.length === 0 ? (
            <Empty icon={Braces} title={prefix || keyspace ? 'No key matches' : 'No keys yet'}>
              Hooks keep counters, sessions and caches here, each with a time to live if it needs one.
            </Empty>
          ) : (
            <Table label="Keys" headings={['Key', 'Value', 'Time left', '']}>
              {entries.map(({ key, value, msLeft }) => (
                <tr key={key}>
                  <td className="code">{key}</td>
                  <td className="code muted">{value}</td>
                  <td>
                    {msLeft === null ? <span className="muted">Never expires</span> : formatDuration(msLeft)}
                  </td>
                  <td className="actions">
                    <IconButton label={`Edit ${key}`} icon={Pencil} onClick={() => open.run(key)} />
                    <IconButton label={`Delete ${key}`} icon={Trash2} onClick={() => remove.run(key)} />
                  </td>
                </tr>
              ))}
            </Table>
          )
        }
      </Loaded>
      {editing && (
        <KeyValueDialog
          entry={editing === 'new' ? undefined : editing}
          keyspace={keyspace}
          onClose={() => setEditing(undefined)}
        />
      )}
    </Screen>
  );
}
