import { Play, SquareTerminal } from 'lucide-react';
import type { ReactNode } from 'react';
import { call, type Output } from '../../api/client.ts';
import { useAction } from '../../api/hooks.ts';
import { CodeEditor } from '../../editor/code-editor.tsx';
import { useStoredState } from '../../state/use-stored-state.ts';
import { MOD, useShortcut } from '../../state/use-shortcut.ts';
import { Button } from '../../ui/button.tsx';
import { formatDate } from '../../ui/format.ts';
import { Empty } from '../../ui/states.tsx';
import { useHookCompletion } from './use-hook-completion.ts';

type Run = Output<'POST /console'> & { code: string; time: number };

const KEPT_RUNS = 20;

export function Console(): ReactNode {
  const [code, setCode] = useStoredState('console/code', '');
  const [runs, setRuns] = useStoredState<Run[]>('console/runs', []);
  const { run, isBusy } = useAction(async () => {
    if (code.trim() === '') return;
    const outcome = await call('POST /console', { code });
    setRuns([{ ...outcome, code, time: Date.now() }, ...runs].slice(0, KEPT_RUNS));
  });
  const completion = useHookCompletion();
  useShortcut('Enter', run);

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
        <Button variant="primary" icon={Play} isBusy={isBusy} onClick={() => run()}>
          Run
        </Button>
        <kbd className="grow">{MOD} Enter</kbd>
        {runs.length > 0 && (
          <Button variant="quiet" onClick={() => setRuns([])}>
            Clear
          </Button>
        )}
      </div>
      {runs.length === 0 ? (
        <Empty icon={SquareTerminal} title="Run a snippet">
          It runs in this site's hook process, on its real data. Results stay here, in this browser.
        </Empty>
      ) : (
        <ol className="scrolls" aria-label="Results">
          {runs.map(({ code: ran, time, output, result, error }) => (
            <li key={time} className="run">
              <button
                type="button"
                className="row tight muted"
                title="Load into the editor"
                onClick={() => setCode(ran)}
              >
                <code className="grow clipped">{ran}</code>
                <span className="note">{formatDate(time)}</span>
              </button>
              {output.map(({ level, text }, index) => (
                <pre key={index} className={`said ${level}`}>
                  {text}
                </pre>
              ))}
              <pre className={error === undefined ? 'result' : 'result error'}>
                {error ?? result ?? 'undefined'}
              </pre>
            </li>
          ))}
        </ol>
      )}
    </div>
  );
}
