import { File, RotateCcw, Trash2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { call, type Output } from '../../api/client.ts';
import { useAction, useApi } from '../../api/hooks.ts';
import { Diff } from '../../editor/diff.tsx';
import { languageOf } from '../../editor/languages.ts';
import { hasRole, useWorkspace } from '../../shell/workspace.ts';
import { useParameters } from '../../state/use-parameters.ts';
import { useRemoval } from '../../state/use-removal.ts';
import { useAsk } from '../../ui/ask.tsx';
import { Button, IconButton } from '../../ui/button.tsx';
import { formatBytes } from '../../ui/format.ts';
import { Segments } from '../../ui/layout.tsx';
import { ErrorNotice } from '../../ui/notice.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';

type Shown = Output<'GET /history/revision'>;
type Side = readonly [title: string, version: Shown['sides']['revision']];

const VIEWS = [
  ['change', 'What it changed'],
  ['now', 'Compare with now'],
] as const;

export function Revision({ id }: { id: string }): ReactNode {
  const [view, setView] = useState<(typeof VIEWS)[number][0]>('change');
  return (
    <div className="pane">
      <Loaded query={useApi('GET /history/revision', { id })}>
        {(revision) => {
          const { previous, revision: shown, current } = revision.sides;
          const sides: [Side, Side] =
            view === 'change'
              ? [
                  ['Before', previous],
                  ['This revision', shown],
                ]
              : [
                  ['This revision', shown],
                  ['Now', current],
                ];
          return (
            <>
              <Toolbar key={id} revision={revision}>
                <Segments label="Comparison" tabs={VIEWS} value={view} onChange={setView} />
              </Toolbar>
              <Comparison path={revision.path} sides={sides} />
            </>
          );
        }}
      </Loaded>
    </div>
  );
}

function Toolbar({ revision, children }: { revision: Shown; children: ReactNode }): ReactNode {
  const { path, isRemoval, previous, sides } = revision;
  const parameters = useParameters();
  const ask = useAsk();
  const { user } = useWorkspace();
  // A deleted file's content is in the revision before the deletion.
  const restorable = isRemoval ? previous : revision;

  const restore = useAction(
    async (id: string) => {
      const choice = await ask({
        title: `Restore this version of ${path}?`,
        body: restoreEffects(path),
        confirm: 'Restore',
        ...(path === 'site.json' && { other: 'Restore with its secrets' }),
      });
      if (!choice) return;
      const { warnings } = await call('POST /history/restore', { id, withSecrets: choice === 'other' });
      parameters.set({ revision: null, page: null });
      return ['Restored, and live.', ...warnings].join(' ');
    },
    { showsError: true },
  );
  const erase = useRemoval((id: string) => ({
    title: `Erase this version of ${path}?`,
    body: 'It is removed from the history.',
    confirm: 'Erase permanently',
    async remove() {
      await call('DELETE /history/revision', { id });
      parameters.set({ revision: null });
    },
    successMessage: 'Revision erased',
  }));

  return (
    <>
      <div className="toolbar">
        {children}
        <div className="row tight at-end">
          {hasRole(user, 'administrator') && sides.revision && (
            <IconButton label="Erase this revision" icon={Trash2} onClick={() => erase.run(revision.id)} />
          )}
          {restorable && (
            <Button icon={RotateCcw} isBusy={restore.isBusy} onClick={() => restore.run(restorable.id)}>
              {isRemoval ? 'Restore deleted file' : 'Restore'}
            </Button>
          )}
        </div>
      </div>
      <ErrorNotice error={restore.error} />
    </>
  );
}

function restoreEffects(path: string): string {
  const effects = 'It goes live immediately, and the version that it replaces stays in the history.';
  if (path === 'site.json') return `${effects} Domains and feature flags are restored too.`;
  return path.startsWith('collections/') ? `${effects} Deleted records are not restored.` : effects;
}

export function Comparison({ path, sides }: { path: string; sides: [Side, Side] }): ReactNode {
  if (sides.some(([, version]) => version?.text === null)) {
    return (
      <Empty icon={File} title="This file is not text, or is too large to compare">
        {sides
          .map(([title, version]) => `${title}: ${version ? formatBytes(version.bytes) : 'no file'}.`)
          .join(' ')}
      </Empty>
    );
  }
  const textOf = ([title, version]: Side): [string, string] => [
    version ? title : `${title} (no file)`,
    version?.text ?? '',
  ];
  const language = languageOf(path.startsWith('pages/') && path.endsWith('.hbs') ? 'html' : path);
  return <Diff language={language} before={textOf(sides[0])} after={textOf(sides[1])} />;
}
