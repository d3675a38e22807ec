import { useState, type ReactNode } from 'react';
import type { Verb } from '../../../data/collections/actor.ts';
import { call } from '../../api/client.ts';
import { CheckGroup } from '../../ui/check-group.tsx';
import { Checkbox, TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { ListField } from '../../ui/list-field.tsx';
import { Notice } from '../../ui/notice.tsx';

const VERBS: Verb[] = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

interface Props {
  onMade: (key: string) => void;
  onClose: () => void;
}

export function KeyDialog({ onMade, onClose }: Props): ReactNode {
  const [name, setName] = useState('');
  const [isFull, setIsFull] = useState(false);
  const [verbs, setVerbs] = useState<Verb[]>(['GET']);
  const [paths, setPaths] = useState<string[]>([]);
  const [origins, setOrigins] = useState<string[]>([]);

  async function make(): Promise<void> {
    if (!isFull && verbs.length === 0) throw new Error('Choose at least one HTTP method.');
    const limits = { verbs, ...(paths.length > 0 && { paths }), ...(origins.length > 0 && { origins }) };
    onMade((await call('POST /key', { name, ...(!isFull && limits) })).key);
  }

  return (
    <FormDialog title="New API key" submit="Create" onSubmit={make} onClose={onClose}>
      <TextField label="Name" required placeholder="What will use it" value={name} onChange={setName} />
      <Checkbox label="Full access to this site" value={isFull} onChange={setIsFull} />
      {isFull ? (
        <Notice tone="warn">Keep it on a server. It must never reach a browser.</Notice>
      ) : (
        <>
          <CheckGroup label="HTTP methods" options={VERBS} value={verbs} onChange={setVerbs} />
          <ListField
            label="Paths"
            placeholder="/rest/posts/**"
            hint="Separated by commas. Leave it empty to allow every path."
            value={paths}
            onChange={setPaths}
          />
          <ListField
            label="Origins"
            placeholder="https://*.example.com"
            hint="The origins from which a browser may use the key. Leave it empty to allow any origin."
            value={origins}
            onChange={setOrigins}
          />
        </>
      )}
    </FormDialog>
  );
}
