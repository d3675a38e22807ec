import { History as HistoryIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { useApi } from '../../api/hooks.ts';
import { usePage } from '../../state/use-page.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { LinkButton } from '../../ui/button.tsx';
import { formatDate } from '../../ui/format.ts';
import { Screen } from '../../ui/layout.tsx';
import { Badge } from '../../ui/notice.tsx';
import { Pager } from '../../ui/pager.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Revision } from './revision.tsx';

/** Every change to the site's pages, hooks, static files, collections and settings, or to one of them. */
export function History(): ReactNode {
  const parameters = useParameters();
  const path = parameters.get('path') ?? undefined;
  const history = useApi('GET /history', { path, ...usePage() });

  const actions = (
    <>
      {path !== undefined && <LinkButton href="/history">All files</LinkButton>}
      <Pager shown={history.data?.revisions.length} total={undefined} hasMore={history.data?.hasMore} />
    </>
  );
  return (
    <Screen title={path === undefined ? 'History' : `History of ${path}`} actions={actions}>
      <Loaded query={history}>
        {({ revisions }) => {
          const chosen = parameters.get('revision') ?? revisions[0]?.id;
          if (chosen === undefined) {
            return (
              <Empty icon={HistoryIcon} title="No history yet">
                A revision is kept each time a file is saved, pushed or removed.
              </Empty>
            );
          }
          return (
            <div className="split">
              <ol className="pane entries wide" aria-label="Revisions">
                {revisions.map(({ id, path: file, author, created, isRemoval }) => (
                  <li key={id}>
                    <button
                      type="button"
                      className="entry"
                      aria-current={id === chosen || undefined}
                      onClick={() => parameters.set({ revision: id })}
                    >
                      <span className="row tight">
                        <strong className="grow clipped">{file}</strong>
                        {isRemoval && <Badge tone="warn">Removed</Badge>}
                      </span>
                      <span className="note clipped">
                        {author === null
                          ? `Before ${formatDate(created)}`
                          : `${formatDate(created)} · ${author}`}
                      </span>
                    </button>
                  </li>
                ))}
              </ol>
              <Revision id={chosen} />
            </div>
          );
        }}
      </Loaded>
    </Screen>
  );
}
