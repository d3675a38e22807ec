import { Pencil } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import { call } from '../../../api/client.ts';
import { useAction } from '../../../api/hooks.ts';
import { useAsk } from '../../../ui/ask.tsx';
import { Button } from '../../../ui/button.tsx';
import { TextField } from '../../../ui/fields.tsx';
import { Card } from '../../../ui/layout.tsx';
import { confirmChange } from './confirm-change.tsx';
import type { DefinitionEdit } from './definition-screen.tsx';

export function RenameCard({ name, edit }: { name: string; edit: DefinitionEdit }): ReactNode {
  const [, navigate] = useLocation();
  const ask = useAsk();
  const [typed, setTyped] = useState('');
  const newName = typed.trim();
  const rename = useAction(
    async () => {
      if (edit.isUnsaved) throw new Error('Save or discard your other changes first.');
      if (!(await confirmChange(ask, { name, newName }))) return;
      await call('POST /collection/rename', { name, newName });
      setTyped('');
      navigate(`/collections/${newName}/schema`, { replace: true });
      return 'Collection renamed';
    },
    { showsError: true },
  );
  const button = (
    <Button
      icon={Pencil}
      disabled={newName === '' || newName === name}
      isBusy={rename.isBusy}
      onClick={() => rename.run()}
    >
      Rename collection
    </Button>
  );
  return (
    <Card
      title="Rename this collection"
      about="Pages, hooks and the API use this name. Its records move with it, and relations follow."
      actions={button}
    >
      <TextField
        label="Rename to"
        className="code"
        value={typed}
        error={rename.error?.message}
        onChange={(next) => {
          rename.clearError();
          setTyped(next);
        }}
      />
    </Card>
  );
}
