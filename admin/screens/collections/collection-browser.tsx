import { useQueryClient } from '@tanstack/react-query';
import { Plus, type LucideIcon } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Redirect, useLocation } from 'wouter';
import type { Definition } from '../../../data/collections/definition.ts';
import { call } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { Browser } from '../../ui/browser.tsx';
import { LinkButton } from '../../ui/button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { FormDialog } from '../../ui/form-dialog.tsx';
import { Screen } from '../../ui/layout.tsx';
import { Missing } from '../../ui/missing.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { usePlace, type Collection } from './collection.ts';

interface Props {
  noun: 'collection' | 'form';
  icon: LucideIcon;
  about: string;
  /** Undefined leaves a collection out. */
  iconOf: (collection: Collection) => LucideIcon | undefined;
  /** The initial definition of a new collection, and the tab on which it opens. */
  first: { definition: Definition; tab: string };
  children: (collection: Collection) => ReactNode;
}

/** The list of collections or of forms, with a dialog that creates a new one. An editor's list is the sidebar. */
export function CollectionBrowser({ noun, icon, about, iconOf, first, children }: Props): ReactNode {
  const { name, canDefine } = usePlace();
  const isMaking = useParameters().get('new') !== null;
  const collections = useApi('GET /collections');
  const open = collections.data?.find((each) => each.name === name && iconOf(each));
  const [root, title] = [`/${noun}s`, noun === 'form' ? 'Forms' : 'Collections'];
  if (!canDefine) {
    if (name === '') return <Redirect to="/home" replace />;
    const missing = <Missing noun={noun} name="Not found" back="/home" />;
    return <Loaded query={collections}>{() => (open ? children(open) : missing)}</Loaded>;
  }

  const create = (
    <LinkButton href={`${root}?new`} variant="primary" icon={Plus}>
      Create a {noun}
    </LinkButton>
  );

  return (
    <Browser
      title={title}
      query={collections}
      itemsOf={(all) =>
        all.flatMap((each) => {
          const own = iconOf(each);
          return own ? [{ path: each.name, href: `${root}/${each.name}`, icon: own }] : [];
        })
      }
      current={name}
      isOpen={name !== '' || isMaking}
      actions={<LinkButton href={`${root}?new`} icon={Plus} label={`New ${noun}`} />}
    >
      {open && children(open)}
      {!open && name !== '' && collections.data && <Missing noun={noun} name={name} back={root} />}
      {name === '' && (
        <Screen title={title}>
          <Empty icon={icon} title={`Choose a ${noun}, or create one`} action={create}>
            {about}
          </Empty>
        </Screen>
      )}
      {isMaking && <NewCollection noun={noun} first={first} />}
    </Browser>
  );
}

function NewCollection({ noun, first }: Pick<Props, 'noun' | 'first'>): ReactNode {
  const [, navigate] = useLocation();
  const client = useQueryClient();
  const [name, setName] = useState('');
  const close = (): void => {
    if (location.search.includes('new')) navigate(`/${noun}s`, { replace: true });
  };

  async function create(): Promise<string> {
    await call('PUT /collection', { name, version: '', definition: first.definition });
    await client.invalidateQueries({ queryKey: ['GET /collections'] });
    navigate(`/${noun}s/${name}${first.tab}`, { replace: true });
    return `Created the ${noun} ${name}`;
  }

  return (
    <FormDialog title={`New ${noun}`} submit="Create" onSubmit={create} onClose={close}>
      <TextField
        label="Name"
        required
        hint="Letters, digits, hyphens and underscores. It is part of the URL."
        value={name}
        onChange={setName}
      />
    </FormDialog>
  );
}
