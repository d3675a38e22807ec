import { Plus, Table2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useApi } from '../../api/hooks.ts';
import { useIsEditor } from '../../shell/workspace.ts';
import { LinkButton } from '../../ui/button.tsx';
import { Screen, Sheet } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import type { Collection } from '../collections/collection.ts';
import { recordHref } from '../collections/edit/address.ts';
import { Drafts, RecentChanges, Schedules, WaitingForReview } from './record-cards.tsx';
import { Submissions } from './submissions.tsx';

const MAX_SHORTCUTS = 6;

/** An editor's or an author's first screen: what waits for them, and what has happened. */
export function Home(): ReactNode {
  return (
    <Screen title="Home">
      <Loaded query={useApi('GET /collections')}>
        {(collections) =>
          collections.length > 0 ? (
            <Overview collections={collections} />
          ) : (
            <Empty icon={Table2} title="There is nothing to edit yet">
              Your content appears here once the site’s developer has set it up.
            </Empty>
          )
        }
      </Loaded>
    </Screen>
  );
}

function Overview({ collections }: { collections: Collection[] }): ReactNode {
  const isEditor = useIsEditor();
  const forms = collections.filter(({ isForm }) => isForm);
  const hasDrafts = collections.some((collection) => collection.hasDrafts);
  const extensible = collections
    .filter(({ isForm, isSingle, isReadOnly }) => !isForm && !isSingle && !isReadOnly)
    .sort((a, b) => Number(b.hasDrafts) - Number(a.hasDrafts));
  return (
    <Sheet isWide>
      {extensible.length > 0 && (
        <nav className="row" aria-label="Shortcuts">
          {extensible.slice(0, MAX_SHORTCUTS).map(({ name, label }) => (
            <LinkButton key={name} icon={Plus} href={recordHref(name)}>
              Add to {label}
            </LinkButton>
          ))}
        </nav>
      )}
      <div className="home">
        {isEditor && hasDrafts && <WaitingForReview />}
        {isEditor && hasDrafts && <Schedules />}
        {(hasDrafts || !isEditor) && <Drafts />}
        {forms.length > 0 && <Submissions forms={forms} />}
        {isEditor && <RecentChanges />}
      </div>
    </Sheet>
  );
}
