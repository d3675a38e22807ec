import { useQuery } from '@tanstack/react-query';
import { useEffect, useEffectEvent, useId, useState, type ReactNode } from 'react';
import { useLocation } from 'wouter';
import type { Parent } from '../../../../data/collections/record.ts';
import { useApi } from '../../../api/hooks.ts';
import { useParameters } from '../../../state/use-parameters.ts';
import { Missing } from '../../../ui/missing.tsx';
import { Loaded } from '../../../ui/states.tsx';
import { usePlace, type Collection } from '../collection.ts';
import { useRecordEdit } from '../record/use-record-edit.ts';
import { readStart } from '../translations/start.ts';
import { optionsIn, recordHref } from './address.ts';
import { RecordEditor } from './record-editor.tsx';
import type { Start } from './storage.ts';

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
  const { parent, from, language, group } = optionsIn(useParameters());
  const wanted = id || `${language ?? ''}/${group ?? ''}`;

  // A new record's address changes when it is first saved. That must not open it afresh while the user types.
  const [opened, setOpened] = useState({ id, wanted, savedAs: id, key: 0 });
  if (opened.wanted !== wanted)
    setOpened({ id, wanted, savedAs: id, key: opened.key + (id !== '' && id === opened.savedAs ? 0 : 1) });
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
        const props = { collection, id, parent, back, onId };
        return collection.locales ? (
          <OpenLocalized key={opened.key} {...props} {...{ language, group }} />
        ) : (
          <OpenRecord key={opened.key} {...props} />
        );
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

/** Reads what a new record begins with, once. */
function OpenLocalized({
  language,
  group,
  ...props
}: OpenProps & Record<'language' | 'group', string | undefined>): ReactNode {
  const start = useQuery({
    queryKey: ['record start', useId()],
    queryFn: () => readStart(props.collection, language, group),
    staleTime: 'static',
    gcTime: 0,
  });
  return <Loaded query={start}>{(data) => <OpenRecord {...props} start={data} />}</Loaded>;
}

function OpenRecord({ collection, id, parent, back, onId, start }: OpenProps & { start?: Start }): ReactNode {
  const { session, state, loading } = useRecordEdit(collection, id, parent, start);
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
