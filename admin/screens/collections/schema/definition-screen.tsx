import type { ReactNode } from 'react';
import type { Definition, Field } from '../../../../data/collections/definition.ts';
import { call, type Output } from '../../../api/client.ts';
import { useApi } from '../../../api/hooks.ts';
import { useEdit, type Edit, type Versioned } from '../../../state/use-edit.ts';
import { EditStatus, SaveButton } from '../../../ui/edit-status.tsx';
import { Screen, Sheet } from '../../../ui/layout.tsx';
import { ErrorNotice } from '../../../ui/notice.tsx';
import { Loaded } from '../../../ui/states.tsx';
import { HistoryLink } from '../../history/history-link.tsx';

export type NamedField = Field & { name: string };

/** Its fields are a list here, so that a name may be empty or double while it is being typed. */
type Draft = Omit<Definition, 'fields'> & { fields: NamedField[] };
export type DefinitionEdit = Edit<Draft>;
type Saved = NonNullable<Output<'GET /collection'>>;

interface Props {
  name: string;
  tabs: ReactNode;
  back: string;
  /** The cards that edit it. */
  children: (edit: DefinitionEdit) => ReactNode;
}

/** Loads and saves a collection's definition. */
export function DefinitionScreen(props: Props): ReactNode {
  return (
    <Loaded query={useApi('GET /collection', { name: props.name })}>
      {(saved) => saved && <Editor {...props} saved={saved} />}
    </Loaded>
  );
}

function Editor({ name, tabs, back, saved, children }: Props & { saved: Saved }): ReactNode {
  const edit: DefinitionEdit = useEdit({
    name: `collection/${name}`,
    saved: draftOf(saved),
    async write({ value, version }) {
      const definition = definitionOf(value);
      const written = await call('PUT /collection', { name, version, definition });
      const kept = Object.keys(written?.definition.fields ?? {}).filter(
        (field) => !Object.hasOwn(definition.fields ?? {}, field),
      );
      const successMessage =
        kept.length === 0
          ? 'Saved'
          : `Saved. Hidden fields stay while records hold values in them: ${kept.join(', ')}.`;
      return { ...draftOf(written ?? saved), after: () => successMessage };
    },
  });
  return (
    <Screen
      title={name}
      back={back}
      status={<EditStatus edit={edit} />}
      actions={
        <>
          <HistoryLink path={`collections/${name}.json`} />
          <SaveButton edit={edit} />
        </>
      }
    >
      {tabs}
      <ErrorNotice error={edit.error} />
      <Sheet>{children(edit)}</Sheet>
    </Screen>
  );
}

function draftOf({ definition, version }: Saved): Versioned<Draft> {
  const fields = Object.entries(definition.fields ?? {}).map(([name, field]) => ({ ...field, name }));
  return { value: { ...definition, fields }, version };
}

function definitionOf({ fields, ...rest }: Draft): Definition {
  const names = fields.map(({ name }) => name.trim());
  if (names.includes('')) throw new Error(`Field ${names.indexOf('') + 1} needs a name.`);
  const double = names.find((name, index) => names.indexOf(name) !== index);
  if (double) throw new Error(`Two fields are named "${double}".`);
  return { fields: Object.fromEntries(fields.map(({ name, ...field }) => [name.trim(), field])), ...rest };
}
