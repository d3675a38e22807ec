import type { ReactNode } from 'react';
import type { JsonObject } from '../../../../../data/json.ts';
import { useApi } from '../../../../api/hooks.ts';
import { useWorkspace } from '../../../../shell/workspace.ts';
import { useDebounced } from '../../../../state/use-debounced.ts';
import { useRecordForm } from '../form-context.ts';
import type { ControlProps } from './control.ts';
import { Group } from './group.tsx';
import './seo.css';

/** Search engines cut a title and a description at about these lengths. */
const SHOWN = { title: 60, description: 160 };
/** A description is made from the start of a text, so typing further down makes no request. */
const MAX_SENT_LENGTH = 4000;

/** The overrides for search engines, below the result that the record would get. The server makes that, as for a page. */
export function Seo(props: ControlProps): ReactNode {
  const hint = (
    <>
      {props.hint ?? 'Whatever you leave empty is made from the rest of this form.'}
      <SearchResult />
    </>
  );
  return <Group {...props} hint={hint} />;
}

function SearchResult(): ReactNode {
  const { collection, id, record } = useRecordForm();
  const { site } = useWorkspace();
  const sent = useDebounced(
    JSON.stringify(record, (_, value: unknown) =>
      typeof value === 'string' ? value.slice(0, MAX_SENT_LENGTH).replace(/\p{Cs}$/u, '') : value,
    ),
  );
  const { data } = useApi(
    'POST /record/search-preview',
    { collection: collection.name, id, fields: JSON.parse(sent) as JsonObject },
    { keepsPreviousData: true, gcTime: 0 },
  );
  if (!data) return <span className="search-result" />;

  const host = data.host ?? (site.url === null ? '' : new URL(site.url).host);
  const isCut = data.title.length > SHOWN.title || data.description.length > SHOWN.description;
  return (
    <span className="search-result" role="group" aria-label="Preview of the search result">
      {data.noindex ? (
        <span>
          This page will not appear in search results. Anyone who has its address can still open it.
        </span>
      ) : (
        <>
          <span className="search-result-address">{[host, ...data.segments].join(' › ')}</span>
          <span className="search-result-title">{cut(data.title, SHOWN.title)}</span>
          <span>
            {cut(data.description, SHOWN.description) || 'Search engines will choose a text from the page.'}
          </span>
          {isCut && (
            <span className="search-result-address">
              Search engines shorten long texts, about as shown here.
            </span>
          )}
        </>
      )}
    </span>
  );
}

function cut(text: string, max: number): string {
  return text.length > max ? `${text.slice(0, max).replace(/\p{Cs}$/u, '')}…` : text;
}
