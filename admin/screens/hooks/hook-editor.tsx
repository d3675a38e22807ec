import { File } from 'lucide-react';
import { useMemo, useState, type ReactNode } from 'react';
import type { SourceFile } from '../../../server/admin-api/source-file.ts';
import { useApi } from '../../api/hooks.ts';
import { CodeEditor, type Problem } from '../../editor/code-editor.tsx';
import { languageOf } from '../../editor/languages.ts';
import { PathBar, SourceScreen, type SourceEdit } from '../../editor/source-screen.tsx';
import { useDebounced } from '../../state/use-debounced.ts';
import { useHasUnsaved } from '../../state/use-edit.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { Segments } from '../../ui/layout.tsx';
import { Missing } from '../../ui/missing.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Console } from './console.tsx';
import { RegisteredBy } from './registrations.tsx';
import { Tester } from './tester.tsx';
import type { TestRequest } from './test-request.ts';
import { useHookCompletion } from './use-hook-completion.ts';

const EXAMPLE = "Cloud.get('/hello', (req, res) => res.json({ hello: 'world' }));";
const PANELS = [
  ['registered', 'Registered'],
  ['tester', 'Tester'],
  ['console', 'Console'],
] as const;

export function SavedHook({ path }: { path: string }): ReactNode {
  const hasUnsaved = useHasUnsaved(`hook/${path}`);
  return (
    <Loaded query={useApi('GET /hook', { path })}>
      {(file) =>
        file || hasUnsaved() ? (
          <HookEditor file={file} openedAs={path} />
        ) : (
          <Missing noun="file" name={path} back="/hooks" />
        )
      }
    </Loaded>
  );
}

export function HookEditor({
  file,
  openedAs,
}: {
  file: SourceFile | null;
  openedAs: string | undefined;
}): ReactNode {
  const parameters = useParameters();
  const [testRequest, setTestRequest] = useState<TestRequest>();
  const panel = parameters.get('panel') ?? 'registered';

  function openInTester(route: TestRequest): void {
    setTestRequest(route);
    parameters.set({ panel: 'tester' });
  }

  return (
    <SourceScreen kind="hook" file={file} openedAs={openedAs}>
      {(edit) => (
        <div className="split">
          {file?.source === null ? (
            <Empty icon={File} title="This file cannot be edited here">
              It is not a text file, or is too large. Push the site's folder to replace it.
            </Empty>
          ) : (
            <HookSource edit={edit} />
          )}
          <section className="pane side" aria-label="Tools">
            <div className="toolbar">
              <Segments<string>
                label="Tool"
                tabs={PANELS}
                value={panel}
                onChange={(chosen) => parameters.set({ panel: chosen })}
              />
            </div>
            {panel === 'tester' ? (
              <Tester start={testRequest} />
            ) : panel === 'console' ? (
              <Console />
            ) : (
              <RegisteredBy path={openedAs} onTry={openInTester} />
            )}
          </section>
        </div>
      )}
    </SourceScreen>
  );
}

function HookSource({ edit }: { edit: SourceEdit }): ReactNode {
  const line = Number(useParameters().get('line')) || undefined;
  const { path, source } = useDebounced(edit.value);
  const problems = useApi(
    'POST /hook/problems',
    { path: path || 'untitled.js', source },
    { keepsPreviousData: true, gcTime: 0 },
  );
  const completion = useHookCompletion();
  const { error } = edit;
  const shown = useMemo(() => {
    const found = problems.data ?? [];
    const hasSyntaxError = found.some(({ rule }) => rule === 'invalid-file');
    return hasSyntaxError ? found : [...problemsFromSaveError(path, error), ...found];
  }, [problems.data, path, error]);
  return (
    <div className="pane">
      <PathBar edit={edit} folder="hooks/" example="routes.js, or routes.ts" />
      <CodeEditor
        label="Source"
        hint={EXAMPLE}
        language={languageOf(path || 'js')}
        value={edit.value.source}
        onChange={(text) => edit.set({ ...edit.value, source: text })}
        extension={completion}
        problems={shown}
        line={line}
      />
    </div>
  );
}

/** Some errors, such as a missing import, appear only when the code is loaded, so they come from a failed save. */
function problemsFromSaveError(path: string, error: Error | null): Problem[] {
  const [, file, line, message = ''] = /^hooks\/(.+?):(\d+): (.*)$/s.exec(error?.message ?? '') ?? [];
  return file === path ? [{ line: Number(line), message }] : [];
}
