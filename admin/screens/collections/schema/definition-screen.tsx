import type { ReactNode } from 'react';
import { call, type Output } from '../../../api/client.ts';
import { useApi } from '../../../api/hooks.ts';
import { useEdit, type Edit, type Versioned } from '../../../state/use-edit.ts';
import { useAsk } from '../../../ui/ask.tsx';
import { EditStatus, SaveButton } from '../../../ui/edit-status.tsx';
import { Screen, Sheet } from '../../../ui/layout.tsx';
import { ErrorNotice } from '../../../ui/notice.tsx';
import { Loaded } from '../../../ui/states.tsx';
import { HistoryLink } from '../../history/history-link.tsx';
import { confirmChange } from './confirm-change.tsx';
import { definitionOf, draftOf, type Draft } from './draft.ts';
import { RenameProgress } from './rename-progress.tsx';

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
  const ask = useAsk();
  const edit: DefinitionEdit = useEdit({
    name: `definition/${name}`,
    saved: versionedDraftOf(saved),
    async write({ value, version }) {
      const definition = definitionOf(value);
      if (!(await confirmChange(ask, { name, definition }))) throw new Error('Nothing was saved.');
      const written = await call('PUT /collection', { name, version, definition });
      const kept = Object.keys(written?.definition.fields ?? {}).filter(
        (field) => !Object.hasOwn(definition.fields ?? {}, field),
      );
      const successMessage =
        kept.length === 0
          ? 'Saved'
          : `Saved. Hidden fields stay while records hold values in them: ${kept.join(', ')}.`;
      return { ...versionedDraftOf(written ?? saved), after: () => successMessage };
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
      <RenameProgress />
      <Sheet>{children(edit)}</Sheet>
    </Screen>
  );
}

function versionedDraftOf({ definition, version }: Saved): Versioned<Draft> {
  return { value: draftOf(definition), version };
}
