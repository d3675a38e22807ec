import { House, MousePointerClick, Share2, Undo2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { JsonObject } from '../../../../data/json.ts';
import type { Origin } from '../../../../pages/preview/origins.ts';
import { useApi } from '../../../api/hooks.ts';
import { useWorkspace } from '../../../shell/workspace.ts';
import { useDebounced } from '../../../state/use-debounced.ts';
import { useStoredState } from '../../../state/use-stored-state.ts';
import { Button, IconButton } from '../../../ui/button.tsx';
import { Segments } from '../../../ui/layout.tsx';
import { Notice } from '../../../ui/notice.tsx';
import { Loading } from '../../../ui/states.tsx';
import { DESKTOP_WIDTH, PreviewFrame } from '../../pages/preview-frame.tsx';
import { NoPage } from './no-page.tsx';
import { ShareDialog } from './share-dialog.tsx';
import './preview.css';

interface Props {
  collection: string;
  /** `new` for a record that has not been saved. */
  id: string;
  /** All of the form's fields, saved or not. */
  fields: JsonObject;
  /** False for a draft that the user may only read. */
  canShare: boolean;
  /** The user has clicked something that came from this field or record. */
  onPick: (origin: Origin) => void;
}

const WIDTHS = { phone: 390, desktop: DESKTOP_WIDTH };
type Device = keyof typeof WIDTHS;

/** Shows the site as it would be with the form's fields published. */
export function RecordPreview({ collection, id, fields, canShare, onPick }: Props): ReactNode {
  const { site } = useWorkspace();
  const [device, setDevice] = useStoredState<Device>(
    'preview-device',
    innerWidth < 700 ? 'phone' : 'desktop',
  );
  const [isPicking, setIsPicking] = useState(true);
  const [isSharing, setIsSharing] = useState(false);
  /** Where the user has gone by a link. Undefined on the record's own page, whose address may change with its slug. */
  const [visited, setVisited] = useState<string>();
  const definition = useApi('GET /collections').data?.find(({ name }) => name === collection);

  // Debounced as text, so that an equal object from the parent's next render does not restart the delay.
  const record = JSON.parse(useDebounced(JSON.stringify({ collection, id, fields }))) as Omit<
    Props,
    'canShare' | 'onPick'
  >;
  const { data, error } = useApi(
    'POST /record/preview',
    { ...record, address: visited },
    { keepsPreviousData: true, gcTime: 0 },
  );
  // A half-typed value may be refused, and the last page then stays on the screen.
  const [shown, setShown] = useState(data);
  if (data && data !== shown) setShown(data);

  const origin = site.url ?? 'http://site.invalid';
  function follow(link: string): void {
    const url = URL.parse(link, origin + (shown?.address ?? '/'));
    if (url?.origin === origin) setVisited(url.pathname + url.search);
  }

  return (
    <section className="pane record-preview" aria-label="Preview">
      <div className="toolbar">
        <Segments
          label="Width of the preview"
          tabs={[
            ['phone', 'Phone'],
            ['desktop', 'Desktop'],
          ]}
          value={device}
          onChange={setDevice}
        />
        <Button
          variant="quiet"
          icon={MousePointerClick}
          aria-pressed={isPicking}
          title="Turn this off to follow the page's links"
          onClick={() => setIsPicking(!isPicking)}
        >
          Click to edit
        </Button>
        <span className="grow" />
        {visited === undefined ? (
          <IconButton label="Preview the home page" icon={House} onClick={() => setVisited('/')} />
        ) : (
          <IconButton
            label="Back to what you are editing"
            icon={Undo2}
            onClick={() => setVisited(undefined)}
          />
        )}
        {canShare && definition?.hasDrafts && !definition.isReadOnly && site.url !== null && (
          <IconButton label="Share a preview link" icon={Share2} onClick={() => setIsSharing(true)} />
        )}
      </div>
      {site.url === null && (
        <Notice tone="warn">This site has no domain yet, so its styles and pictures cannot load.</Notice>
      )}
      {shown?.kind === 'page' && (
        <PreviewFrame
          html={shown.html}
          base={origin + shown.address}
          scrollKey={visited ?? ''}
          width={WIDTHS[device]}
          onLink={follow}
          picking={isPicking ? { collection: record.collection, id: record.id, onPick } : undefined}
        />
      )}
      {shown && shown.kind !== 'page' && <NoPage page={shown} onFollow={follow} />}
      {!shown && !error && <Loading />}
      {error && <Notice tone="warn">The preview is not up to date. {error.message}</Notice>}
      {isSharing && (
        <ShareDialog collection={collection} id={id} origin={origin} onClose={() => setIsSharing(false)} />
      )}
    </section>
  );
}
