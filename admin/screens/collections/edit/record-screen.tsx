import { useEffect, useEffectEvent, useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import type { Parent } from '../../../../data/collections/record.ts';
import { useApi } from '../../../api/hooks.ts';
import { useParameters } from '../../../state/use-parameters.ts';
import { Missing } from '../../../ui/missing.tsx';
import { Loaded } from '../../../ui/states.tsx';
import { usePlace, type Collection } from '../collection.ts';
import { useRecordEdit } from '../record/use-record-edit.ts';
import { optionsIn, recordHref } from './address.ts';
import { RecordEditor } from './record-editor.tsx';

interface Props {
  name: string;
  /** Empty for a new record. */
  id: string;
  /** The address of the collection's list, with the search and the page that the user left it at. */
  list: string;
}

/** The full-page screen on which a record is edited. */
export function RecordScreen({ name, id, list }: Props): ReactNode {
  const [, navigate] = useLocation();
  const { canDefine } = usePlace();
  const { parent, from } = optionsIn(useParameters());

  // A new record's address changes when it is first saved. That must not open it afresh while the user types.
  const [opened, setOpened] = useState({ id, savedAs: id, key: 0 });
  if (opened.id !== id) setOpened({ id, savedAs: id, key: opened.key + (id === opened.savedAs ? 0 : 1) });
  const moved = opened.savedAs === opened.id ? undefined : recordHref(name, opened.savedAs, { parent, from });
  useEffect(() => {
    if (moved) navigate(moved, { replace: true });
  }, [moved, navigate]);

  return (
    <Loaded query={useApi('GET /collections')}>
      {(collections) => {
        const collection = collections.find((each) => each.name === name);
        if (!collection) return <Missing noun="collection" name={name} back="/collections" />;
        const origin = from ?? parent;
        const above = collection.isSingle ? (canDefine ? '/collections' : '/') : list;
        const back = origin ? recordHref(origin.collection, origin.id) : above;
        const onId = (savedAs: string): void => setOpened({ ...opened, savedAs });
        return <OpenRecord key={opened.key} {...{ collection, id, parent, back, onId }} />;
      }}
    </Loaded>
  );
}

interface OpenProps {
  collection: Collection;
  id: string;
  parent: Parent | undefined;
  back: string;
  onId: (id: string) => void;
}

function OpenRecord({ collection, id, parent, back, onId }: OpenProps): ReactNode {
  const { session, state, loading } = useRecordEdit(collection, id, parent);
  const announce = useEffectEvent(onId);
  useEffect(() => announce(state.id), [state.id]);
  return (
    <Loaded query={loading}>
      {() =>
        state.isGone && !state.saved && !state.isUnsaved ? (
          <Missing noun="item" name={collection.label} back={back} />
        ) : (
          <RecordEditor {...{ collection, session, state, back }} />
        )
      }
    </Loaded>
  );
}
