import { Pause, Play, ScrollText } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useAction } from '../../api/hooks.ts';
import { useDebounced } from '../../state/use-debounced.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { Button } from '../../ui/button.tsx';
import { SearchField } from '../../ui/fields.tsx';
import { Screen, Segments } from '../../ui/layout.tsx';
import { Badge, ErrorNotice } from '../../ui/notice.tsx';
import { Empty, Loading } from '../../ui/states.tsx';
import { LogLines } from './log-lines.tsx';
import { useLiveLog } from './use-live-log.ts';

const KINDS = [
  ['', 'All'],
  ['requests', 'Requests'],
  ['output', 'Output'],
  ['errors', 'Errors'],
] as const;
type Kind = (typeof KINDS)[number][0];

export function Log(): ReactNode {
  const parameters = useParameters();
  const [isLive, setIsLive] = useState(true);
  const typed = parameters.get('search') ?? '';
  const text = useDebounced(typed.trim().slice(0, 200));
  const kind = KINDS.find(([each]) => each === parameters.get('only'))?.[0] ?? '';

  return (
    <Screen
      title="Log"
      status={<Badge tone={isLive ? 'good' : 'neutral'}>{isLive ? 'Live' : 'Paused'}</Badge>}
      actions={
        <Button icon={isLive ? Pause : Play} onClick={() => setIsLive(!isLive)}>
          {isLive ? 'Pause' : 'Resume'}
        </Button>
      }
    >
      <div className="toolbar">
        <SearchField
          label="Text, status or request id"
          value={typed}
          onChange={(search) => parameters.set({ search: search || null })}
        />
        <Segments<Kind>
          label="Show"
          tabs={KINDS}
          value={kind}
          onChange={(only) => parameters.set({ only: only || null })}
        />
      </div>
      <Found key={`${kind}/${text}`} text={text} kind={kind} isLive={isLive} />
    </Screen>
  );
}

function Found({ text, kind, isLive }: { text: string; kind: Kind; isLive: boolean }): ReactNode {
  const { lines, error, hasOlder, loadOlder } = useLiveLog({ text, only: kind || undefined }, isLive);
  const older = useAction(loadOlder);
  return (
    <>
      <ErrorNotice error={error} />
      {!lines && !error && <Loading />}
      {lines?.length === 0 && (
        <Empty icon={ScrollText} title={text || kind ? 'No line matches' : 'Nothing has happened yet'}>
          Requests, errors and the console output of hooks appear here as they happen.
        </Empty>
      )}
      {lines && lines.length > 0 && (
        <div className="scrolls" tabIndex={0}>
          <LogLines lines={lines} />
          <div className="padded">
            {hasOlder && (
              <Button isBusy={older.isBusy} onClick={() => older.run()}>
                Show older lines
              </Button>
            )}
          </div>
        </div>
      )}
    </>
  );
}
