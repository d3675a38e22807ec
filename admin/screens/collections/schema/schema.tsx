import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { call } from '../../../api/client.ts';
import { useAction } from '../../../api/hooks.ts';
import { useAsk } from '../../../ui/ask.tsx';
import { Button } from '../../../ui/button.tsx';
import { Checkbox } from '../../../ui/fields.tsx';
import { counted } from '../../../ui/format.ts';
import { Card } from '../../../ui/layout.tsx';
import { SearchCard } from '../search-card.tsx';
import { AccessCard } from './access-card.tsx';
import { CollectionCard } from './collection-card.tsx';
import { DefinitionScreen, type DefinitionEdit } from './definition-screen.tsx';
import { FieldsCard } from './fields-card.tsx';
import { RenameCard } from './rename-card.tsx';

export function Schema({ name, tabs }: { name: string; tabs: ReactNode }): ReactNode {
  return (
    <DefinitionScreen name={name} tabs={tabs} back="/collections">
      {(edit) => (
        <>
          <FieldsCard edit={edit} />
          <CollectionCard name={name} edit={edit} />
          <SearchCard edit={edit} />
          <AccessCard edit={edit} />
          <Card title="Form" about="A form accepts submissions from anyone. Visitors cannot read them back.">
            <Checkbox
              label="Accept form submissions"
              value={edit.value.form !== undefined}
              onChange={(isOn) => edit.set({ ...edit.value, form: isOn ? {} : undefined })}
            />
          </Card>
          <RenameCard name={name} edit={edit} />
          <DeleteCard name={name} edit={edit} />
        </>
      )}
    </DefinitionScreen>
  );
}

function DeleteCard({ name, edit }: { name: string; edit: DefinitionEdit }): ReactNode {
  const [, navigate] = useLocation();
  const ask = useAsk();
  const remove = useAction(async () => {
    const count = await call('GET /records/count', { collection: name });
    const body = `It holds ${counted(count, 'record')}. Pages and hooks that read it will fail. This cannot be undone.`;
    if (!(await ask({ title: `Delete “${name}”?`, body, confirm: 'Delete permanently', isDangerous: true })))
      return;
    await call('DELETE /collection', { name });
    edit.discard();
    navigate('/collections', { replace: true });
    return 'Collection deleted';
  });
  const button = (
    <Button icon={Trash2} onClick={() => remove.run()}>
      Delete
    </Button>
  );
  return <Card title="Delete this collection" about="Its records are deleted too." actions={button} />;
}
