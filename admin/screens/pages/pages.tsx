import { FileCode, FileText, House, Plus, Puzzle } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Output } from '../../api/client.ts';
import { useApi } from '../../api/hooks.ts';
import { useHasUnsaved } from '../../state/use-edit.ts';
import { href, useParameters } from '../../state/use-parameters.ts';
import { Browser } from '../../ui/browser.tsx';
import { LinkButton } from '../../ui/button.tsx';
import { Screen } from '../../ui/layout.tsx';
import { Missing } from '../../ui/missing.tsx';
import { Badge } from '../../ui/notice.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import type { TreeItem } from '../../ui/tree.tsx';
import { PageEditor } from './page-editor.tsx';

export function Pages(): ReactNode {
  const parameters = useParameters();
  const name = parameters.get('name');
  const isNew = parameters.get('new') !== null;
  return (
    <Browser
      title="Pages"
      query={useApi('GET /pages')}
      itemsOf={itemsOf}
      current={name}
      isOpen={isNew || name !== null}
      actions={<LinkButton href="/pages?new" icon={Plus} label="New page" />}
    >
      {name !== null ? <SavedPage key={name} name={name} /> : isNew ? <PageEditor page={null} /> : <NoPage />}
    </Browser>
  );
}

function itemsOf({ pages }: Output<'GET /pages'>): TreeItem[] {
  return pages.map(({ name, isHome, isScript, hasDraft, public: isPublic }) => ({
    path: name,
    href: href('/pages', { name }),
    icon: isHome ? House : isScript ? FileCode : isPublic ? FileText : Puzzle,
    mark: hasDraft && <Badge tone="accent">Draft</Badge>,
  }));
}

function SavedPage({ name }: { name: string }): ReactNode {
  const hasUnsaved = useHasUnsaved(`page/${name}`);
  return (
    <Loaded query={useApi('GET /page', { name })}>
      {(page) =>
        page || hasUnsaved() ? (
          <PageEditor page={page} name={name} />
        ) : (
          <Missing noun="page" name={name} back="/pages" />
        )
      }
    </Loaded>
  );
}

function NoPage(): ReactNode {
  const create = (
    <LinkButton href="/pages?new" variant="primary" icon={Plus}>
      Write a page
    </LinkButton>
  );
  return (
    <Screen title="Pages">
      <Empty icon={FileText} title="Choose a page, or write one" action={create}>
        A page is a Handlebars template. A public one has a URL; the others are layouts and partials.
      </Empty>
    </Screen>
  );
}
