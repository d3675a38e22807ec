import { Dices } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { call } from '../../api/client.ts';
import { Button } from '../../ui/button.tsx';
import { TextArea, TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';

interface Props {
  /** The name of the secret to replace. Without it, the dialog makes a new one. */
  known?: string;
  suggested?: { name: string; value: string };
  taken: string[];
  onSaved?: (name: string) => void;
  onClose: () => void;
}

/** Generates a secret in the format that Standard Webhooks libraries expect. */
export function generateWebhookSecret(): string {
  return `whsec_${btoa(String.fromCharCode(...crypto.getRandomValues(new Uint8Array(32))))}`;
}

export function SecretDialog({ known = '', suggested, taken, onSaved, onClose }: Props): ReactNode {
  const [name, setName] = useState(suggested?.name ?? known);
  const [value, setValue] = useState(suggested?.value ?? '');
  async function save(): Promise<string> {
    await call('PUT /secret', { name, value });
    onSaved?.(name);
    return 'Secret saved';
  }
  return (
    <FormDialog
      title={known ? `Replace ${known}` : 'New secret'}
      submit={taken.includes(name) ? 'Replace' : 'Save'}
      onSubmit={save}
      onClose={onClose}
    >
      <TextField
        label="Name"
        className="code"
        placeholder="API_TOKEN"
        required
        readOnly={known !== ''}
        value={name}
        onChange={setName}
      />
      <TextArea
        label="Value"
        className="code"
        required
        spellCheck={false}
        autoComplete="off"
        hint="Copy it now if you need it elsewhere. It cannot be read back here."
        value={value}
        onChange={setValue}
      />
      <div className="row">
        <Button icon={Dices} onClick={() => setValue(generateWebhookSecret())}>
          Generate a webhook secret
        </Button>
      </div>
    </FormDialog>
  );
}
