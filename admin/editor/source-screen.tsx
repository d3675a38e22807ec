import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { SourceFile } from '../../server/admin-api/source-file.ts';
import { call } from '../api/client.ts';
import { HistoryLink } from '../screens/history/history-link.tsx';
import { undoOfLastChange } from '../screens/history/undo.ts';
import { useEdit, type Edit } from '../state/use-edit.ts';
import { useParameters } from '../state/use-parameters.ts';
import { useRemoval } from '../state/use-removal.ts';
import { IconButton } from '../ui/button.tsx';
import { EditStatus, SaveButton } from '../ui/edit-status.tsx';
import { TextField } from '../ui/fields.tsx';
import { Screen } from '../ui/layout.tsx';
import { ErrorNotice } from '../ui/notice.tsx';
import { languageOf } from './languages.ts';

export type SourceEdit = Edit<{ path: string; source: string }>;

interface Props {
  kind: 'hook' | 'file';
  file: SourceFile | null;
  /** The path in the URL. Undefined for a new file. */
  openedAs: string | undefined;
  actions?: ReactNode;
  children: (edit: SourceEdit) => ReactNode;
}

/** Saving, renaming and deleting, which hooks and static files have in common. */
export function SourceScreen({ kind, file, openedAs, actions, children }: Props): ReactNode {
  const parameters = useParameters();
  const edit: SourceEdit = useEdit({
    name: `${kind}/${openedAs ?? ''}`,
    saved: { value: { path: file?.path ?? '', source: file?.source ?? '' }, version: file?.version ?? '' },
    async write({ value, version }) {
      if (value.path === '') throw new Error('Give the file a name.');
      const saved = await call(`PUT /${kind}`, { at: file?.path ?? null, version, ...value });
      const after = (): string => {
        parameters.set({ path: saved.path, new: null });
        return 'Saved, and live';
      };
      return { value, version: saved.version, after };
    },
  });

  const folder = kind === 'hook' ? 'hooks' : 'public';
  const remove = useRemoval((path: string) => ({
    title: `Delete “${path}”?`,
    body: 'It is removed from the site immediately, and stays in History.',
    confirm: 'Delete file',
    async remove() {
      await call(`DELETE /${kind}`, { path });
      edit.discard();
      parameters.set({ path: null });
      return undoOfLastChange(`${folder}/${path}`);
    },
    undo: (rollBack) => rollBack(),
    successMessage: 'File deleted',
  }));

  const allActions = (
    <>
      {actions}
      {file && <HistoryLink path={`${folder}/${file.path}`} />}
      {file && <IconButton label="Delete file" icon={Trash2} onClick={() => remove.run(file.path)} />}
      {file?.source !== null && <SaveButton edit={edit} />}
    </>
  );
  return (
    <Screen
      title={openedAs ?? `New ${kind}`}
      back={`/${kind}s`}
      status={
        <EditStatus edit={edit} textOf={({ source }) => source} language={languageOf(edit.value.path)} />
      }
      actions={allActions}
    >
      <ErrorNotice error={edit.error} />
      {children(edit)}
    </Screen>
  );
}

export function PathBar({
  edit,
  folder,
  example,
}: {
  edit: SourceEdit;
  folder: string;
  example: string;
}): ReactNode {
  return (
    <div className="toolbar path-bar">
      <code className="muted">{folder}</code>
      <TextField
        label="File name"
        hidesLabel
        className="code"
        placeholder={example}
        autoFocus={edit.value.path === ''}
        value={edit.value.path}
        onChange={(path) => edit.set({ ...edit.value, path })}
      />
    </div>
  );
}
