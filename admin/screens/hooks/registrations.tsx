import { Plus, Route, Send } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { useApi } from '../../api/hooks.ts';
import { href } from '../../state/use-parameters.ts';
import { IconButton, LinkButton } from '../../ui/button.tsx';
import { Card, Sheet } from '../../ui/layout.tsx';
import { Badge } from '../../ui/notice.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { groupsOf, type Registration } from './manifest.ts';
import { RoutePages } from './route-pages.tsx';
import type { TestRequest } from './test-request.ts';

type OnTry = (testRequest: TestRequest) => void;

/** Lists the registrations of the whole site. */
export function Overview(): ReactNode {
  const [, navigate] = useLocation();
  const openInTester: OnTry = ({ method, path }) => navigate(href('/hooks/tester', { method, path }));
  const routePages = useApi('GET /pages').data?.pages.filter(({ isRoute }) => isRoute) ?? [];
  const create = (
    <LinkButton href="/hooks?new" variant="primary" icon={Plus}>
      Write a hook
    </LinkButton>
  );
  return (
    <Loaded query={useApi('GET /hooks/manifest')}>
      {(manifest) =>
        groupsOf(manifest).length + routePages.length === 0 ? (
          <Empty icon={Route} title="Nothing is registered yet" action={create}>
            Hooks are JavaScript or TypeScript that adds routes, functions, triggers and background work.
          </Empty>
        ) : (
          <Sheet>
            {groupsOf(manifest).map(([title, entries]) => (
              <Card key={title} title={title}>
                <List entries={entries} onTry={openInTester} />
              </Card>
            ))}
            {routePages.length > 0 && <RoutePages pages={routePages} onTry={openInTester} />}
          </Sheet>
        )
      }
    </Loaded>
  );
}

/** Lists the registrations of the open file. */
export function RegisteredBy({ path = '', onTry }: { path: string | undefined; onTry: OnTry }): ReactNode {
  return (
    <Loaded query={useApi('GET /hooks/manifest')}>
      {(manifest) => {
        const groups = groupsOf(manifest, `hooks/${path}`);
        if (groups.length === 0)
          return (
            <Empty icon={Route} title="Nothing yet">
              What this file registers shows here once it is saved.
            </Empty>
          );
        return (
          <div className="scrolls padded stack">
            {groups.map(([title, entries]) => (
              <div key={title}>
                <h2 className="eyebrow">{title}</h2>
                <List entries={entries} onTry={onTry} isOpen />
              </div>
            ))}
          </div>
        );
      }}
    </Loaded>
  );
}

function List({
  entries,
  onTry,
  isOpen,
}: {
  entries: Registration[];
  onTry: OnTry;
  isOpen?: boolean;
}): ReactNode {
  return (
    <ul>
      {entries.map(({ kind, name, detail, file, line = 1, testRequest }, index) => {
        const path = file.replace(/^hooks\//, '');
        return (
          <li key={index} className="registration">
            <Badge tone="accent">{kind}</Badge>
            <code className="grow">
              {name} <span className="muted">{detail}</span>
            </code>
            <Link className="note" href={href('/hooks', { path, line: String(line) })} replace={isOpen}>
              {isOpen ? `line ${line}` : `${path}:${line}`}
            </Link>
            {testRequest && (
              <IconButton
                label={`Try ${testRequest.method} ${testRequest.path}`}
                icon={Send}
                onClick={() => onTry(testRequest)}
              />
            )}
          </li>
        );
      })}
    </ul>
  );
}
