import { Monitor } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { PageFields } from '../../../server/admin-api/pages/fields.ts';
import type { PagePreview } from '../../../server/admin-api/pages/try-page.ts';
import { useApi } from '../../api/hooks.ts';
import { useDebounced } from '../../state/use-debounced.ts';
import { useStoredState } from '../../state/use-stored-state.ts';
import { IconButton } from '../../ui/button.tsx';
import { TextField } from '../../ui/fields.tsx';
import { formatMs } from '../../ui/format.ts';
import { ErrorNotice, Notice, StatusBadge } from '../../ui/notice.tsx';
import { Loading } from '../../ui/states.tsx';
import { UNNAMED, useDefaultPreviewUrl } from './preview-url.ts';
import { Inspector } from './inspector.tsx';
import { PreviewResult, textOfProblem, type Login } from './preview-result.tsx';

/** Renders the unsaved text as a visitor would see it, at a URL that the author chooses. */
export function Preview({ at, fields }: { at: string | null; fields: PageFields }): ReactNode {
  const [typed, setTyped] = useStoredState(`preview/${at ?? ''}`, '');
  const [isWide, setIsWide] = useStoredState('preview-is-wide', false);
  const [credentials, setCredentials] = useState<Login>();
  const [isEmptied, setIsEmptied] = useState(false);
  const debounced = useDebounced(fields);
  const defaultUrl = useDefaultPreviewUrl(at, debounced.name);
  const address = (useDebounced(typed) || defaultUrl)
    ?.replace(/^(?=\?)/, defaultUrl ?? '')
    .replace(/^\/?/, '/');

  const input = {
    at,
    fields: { ...debounced, name: debounced.name || UNNAMED },
    address: address ?? '',
    credentials,
  };
  const { data, error } = useApi('POST /page/preview', input, {
    enabled: address !== undefined,
    keepsPreviousData: true,
    gcTime: 0,
  });
  // Half-typed text often fails to render, so the last successful render stays on the screen.
  const [lastGood, setLastGood] = useState<PagePreview>();
  if (data && !data.problem && data !== lastGood) setLastGood(data);
  const shown = data?.problem && data.status > 404 ? (lastGood ?? data) : data;

  return (
    <section className="pane" aria-label="Preview">
      <div className="toolbar preview-bar">
        <TextField
          label="URL to preview, with its parameters"
          hidesLabel
          className="code"
          placeholder={defaultUrl}
          value={typed || (isEmptied ? '' : (defaultUrl ?? ''))}
          onChange={(text) => {
            setTyped(text);
            setIsEmptied(text === '');
          }}
        />
        {data && <StatusBadge status={data.status} />}
        {data && <span className="note">{formatMs(data.ms)}</span>}
        <IconButton
          label="Show at desktop width"
          icon={Monitor}
          aria-pressed={isWide}
          onClick={() => setIsWide(!isWide)}
        />
      </div>
      <ErrorNotice error={error} />
      {shown ? (
        <>
          <PreviewResult
            preview={shown}
            address={address ?? '/'}
            isWide={isWide}
            onAddress={setTyped}
            onLogin={setCredentials}
          />
          {data?.problem && shown !== data && (
            <Notice tone="warn">This is the last version that rendered. {textOfProblem(data.problem)}</Notice>
          )}
          <Inspector cache={data?.cache} queries={data?.queries.length ? data.queries : shown.queries} />
        </>
      ) : (
        !error && <Loading />
      )}
    </section>
  );
}
