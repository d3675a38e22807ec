import { useState, type ReactNode } from 'react';
import { call, type Output } from '../../api/client.ts';
import { TextArea, TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';

export type Entry = NonNullable<Output<'GET /key-value'>>;

export function KeyValueDialog({
  entry,
  keyspace,
  onClose,
}: {
  entry: Entry | undefined;
  keyspace: string;
  onClose: () => void;
}): ReactNode {
  const [key, setKey] = useState(entry?.key ?? '');
  const [value, setValue] = useState(entry?.value ?? '');
  const [seconds, setSeconds] = useState(entry?.msLeft ? String(Math.ceil(entry.msLeft / 1000)) : '');

  async function save(): Promise<string> {
    if (!entry && (await call('GET /key-value', { key, keyspace })))
      throw new Error(`The key "${key}" already exists.`);
    await call('PUT /key-value', {
      key,
      keyspace,
      value,
      ttlMs: seconds === '' ? undefined : Number(seconds) * 1000,
    });
    return 'Key saved';
  }

  return (
    <FormDialog title={entry ? 'Edit key' : 'New key'} submit="Save" onSubmit={save} onClose={onClose}>
      <TextField
        label="Key"
        className="code"
        required
        readOnly={entry !== undefined}
        value={key}
        onChange={setKey}
      />
      <TextArea label="Value" className="code tall" value={value} onChange={setValue} />
      <TextField
        label="Time to live (seconds)"
        type="number"
        min={1}
        hint="Leave it empty for a key that never expires."
        value={seconds}
        onChange={setSeconds}
      />
    </FormDialog>
  );
}
