import { Send } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { href } from '../../state/use-parameters.ts';
import { IconButton } from '../../ui/button.tsx';
import { Card } from '../../ui/layout.tsx';
import { Badge } from '../../ui/notice.tsx';
import { addressOf } from '../pages/preview-url.ts';
import type { TestRequest } from './test-request.ts';

interface Props {
  pages: { name: string; public: boolean }[];
  onTry: (testRequest: TestRequest) => void;
}

/** restdb.io's routes are pages of JavaScript, so no hook file registers them. */
export function RoutePages({ pages, onTry }: Props): ReactNode {
  return (
    <Card title="Route pages">
      <ul>
        {pages.map(({ name, public: isPublic }) => {
          const path = (isPublic ? '' : '/views') + addressOf(name);
          return (
            <li key={name} className="registration">
              <Badge tone="accent">{isPublic ? 'public' : 'key'}</Badge>
              <code className="grow">{path}</code>
              <Link className="note" href={href('/pages', { name })}>
                Open the page
              </Link>
              <IconButton label={`Try ${path}`} icon={Send} onClick={() => onTry({ method: 'GET', path })} />
            </li>
          );
        })}
      </ul>
    </Card>
  );
}
