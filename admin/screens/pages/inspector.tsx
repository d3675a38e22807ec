import { ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import type { SourceLine } from '../../../helpers/kit/rendering.ts';
import type { PagePreview } from '../../../server/admin-api/pages/try-page.ts';
import { counted, formatDate, formatMs } from '../../ui/format.ts';
import { Badge } from '../../ui/notice.tsx';

/** Whether the previewed page would be cached, and each `#context` query that it ran. */
export function Inspector({ cache, queries }: Pick<PagePreview, 'cache' | 'queries'>): ReactNode {
  return (
    <section className="inspector" aria-label="Queries">
      {cache && <CacheVerdict cache={cache} />}
      <h2 className="eyebrow">
        {queries.length > 0
          ? counted(queries.length, '#context query', '#context queries')
          : 'No #context queries'}
      </h2>
      {queries.map(({ key, page, collection, query, hints, count, result, error, ms }, index) => (
        <details key={index}>
          <summary className="item">
            <ChevronRight />
            <code>{key}</code>
            <span className="note grow clipped">
              from {collection}, in {page}
            </span>
            {error ? (
              <Badge tone="danger">Failed</Badge>
            ) : (
              count !== undefined && <Badge>{counted(count, 'record')}</Badge>
            )}
            <span className="note">{formatMs(ms)}</span>
          </summary>
          <dl className="facts padded code">
            <dt>query</dt>
            <dd>{JSON.stringify(query)}</dd>
            <dt>hints</dt>
            <dd>{JSON.stringify(hints)}</dd>
            <dt>{error ? 'error' : 'result'}</dt>
            <dd>
              <pre>{error ?? result}</pre>
            </dd>
          </dl>
        </details>
      ))}
    </section>
  );
}

function CacheVerdict({ cache }: { cache: NonNullable<PagePreview['cache']> }): ReactNode {
  if (!cache.isCached) {
    const { at, reason } = cache;
    return (
      <p className="item">
        <Badge tone="warn">Not cached</Badge>
        <span className="note grow">
          {at ? <Line at={at} /> : 'The page'} {reason}.
        </span>
      </p>
    );
  }
  const { until, parameters, visitorAt } = cache;
  const copies =
    parameters === 'all'
      ? 'each query string'
      : parameters.length > 0 && `each value of ${parameters.join(', ')}`;
  return (
    <p className="item">
      <Badge tone="good">Cached</Badge>
      <span className="note grow">
        Until {until !== undefined && `${formatDate(until)}, or until `}something that it read changes.
        {copies && ` There is one copy for ${copies}.`}
        {visitorAt && (
          <>
            {' '}
            It is not cached for signed-in visitors, because of <Line at={visitorAt} />.
          </>
        )}
      </span>
    </p>
  );
}

function Line({ at: { file, line } }: { at: SourceLine }): ReactNode {
  return <code>{line === undefined ? file : `${file}:${line}`}</code>;
}
