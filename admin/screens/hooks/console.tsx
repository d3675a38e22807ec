import { Hourglass, Play, SquareTerminal } from 'lucide-react';
import type { ReactNode } from 'react';
import { call, type Output } from '../../api/client.ts';
import { useAction } from '../../api/hooks.ts';
import { CodeEditor } from '../../editor/code-editor.tsx';
import { useStoredState } from '../../state/use-stored-state.ts';
import { MOD, useShortcut } from '../../state/use-shortcut.ts';
import { Button } from '../../ui/button.tsx';
import { formatDate } from '../../ui/format.ts';
import { Empty } from '../../ui/states.tsx';
import { SnippetProgress } from './background-snippet.tsx';
import { Transcript } from './transcript.tsx';
import { useHookCompletion } from './use-hook-completion.ts';

type Route = 'POST /console' | 'POST /console/background';
type Run = Output<Route> & { code: string; time: number };

const KEPT_RUNS = 20;

export function Console(): ReactNode {
  const [code, setCode] = useStoredState('console/code', '');
  const [runs, setRuns] = useStoredState<Run[]>('console/runs', []);
  const { run, isBusy } = useAction(async (route: Route) => {
    if (code.trim() === '') return;
    const outcome = await call(route, { code });
    setRuns([{ ...outcome, code, time: Date.now() }, ...runs].slice(0, KEPT_RUNS));
  });
  const completion = useHookCompletion();
  useShortcut('Enter', () => run('POST /console'));

  return (
    <div className="pane console">
      <CodeEditor
        label="Snippet"
        hint="await new Cloud.Query('posts').count()"
        language="javascript"
        extension={completion}
        value={code}
        onChange={setCode}
      />
      <div className="toolbar">
        <Button variant="primary" icon={Play} isBusy={isBusy} onClick={() => run('POST /console')}>
          Run
        </Button>
        <kbd className="grow visually-hidden-when-narrow">{MOD} Enter</kbd>
        <Button icon={Hourglass} onClick={() => run('POST /console/background')}>
          Run in background
        </Button>
        {runs.length > 0 && (
          <Button variant="quiet" onClick={() => setRuns([])}>
            Clear
          </Button>
        )}
      </div>
      {runs.length === 0 ? (
        <Empty icon={SquareTerminal} title="Run a snippet">
          It runs in this site's hook process, on its real data. Results stay here, in this browser. A long
          snippet can run in the background, and is then kept with the site's runs.
        </Empty>
      ) : (
        <ol className="scrolls" aria-label="Results">
          {runs.map(({ code: ran, time, ...outcome }) => (
            <li key={time} className="run transcript">
              <button
                type="button"
                className="row tight muted"
                title="Load into the editor"
                onClick={() => setCode(ran)}
              >
                <code className="grow clipped">{ran}</code>
                <span className="note">{formatDate(time)}</span>
              </button>
              {'id' in outcome ? <SnippetProgress id={outcome.id} /> : <Transcript {...outcome} />}
            </li>
          ))}
        </ol>
      )}
    </div>
  );
}
