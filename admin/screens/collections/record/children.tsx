import { Plus, Table2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Parent } from '../../../../data/collections/record.ts';
import { useApi } from '../../../api/hooks.ts';
import { useIsDeveloper } from '../../../shell/workspace.ts';
import { href } from '../../../state/use-parameters.ts';
import { LinkButton } from '../../../ui/button.tsx';
import { FieldGroup } from '../../../ui/field-group.tsx';
import { counted } from '../../../ui/format.ts';
import { useCollection } from '../collection.ts';
import { recordHref } from '../edit/address.ts';

interface Props {
  label?: string | undefined;
  parent: Parent;
  collection: string;
}

/** Children are records of their own collection, and are edited there. */
export function Children({ label, parent, collection }: Props): ReactNode {
  const isSaved = parent.id !== '';
  const children = useCollection(collection);
  // A developer sees every collection, and is told if this one is missing.
  const isHidden = !useIsDeveloper() && children === undefined;
  const query = { _parent_id: parent.id, _parent_field: parent.field };
  const count = useApi('GET /records/count', { collection, query }, { enabled: isSaved && !isHidden });
  if (isHidden) return null;
  return (
    <FieldGroup
      label={label ?? parent.field}
      hint={!isSaved && 'You can add to this list once the rest is saved.'}
      error={count.error?.message}
    >
      {count.data !== undefined && (
        <div className="row">
          <LinkButton
            icon={Table2}
            href={href(`/collections/${collection}`, {
              parent: [parent.collection, parent.id, parent.field].join('/'),
            })}
          >
            {counted(count.data, 'item')}
          </LinkButton>
          {!children?.isReadOnly && (
            <LinkButton icon={Plus} href={recordHref(collection, '', { parent })}>
              Add one
            </LinkButton>
          )}
        </div>
      )}
    </FieldGroup>
  );
}
