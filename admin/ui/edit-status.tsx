import { Undo2 } from 'lucide-react';
import { lazy, Suspense, type ReactNode } from 'react';
import type { Language } from '../editor/languages.ts';
import type { Edit } from '../state/use-edit.ts';
import { useShortcut } from '../state/use-shortcut.ts';
import { useAsk } from './ask.tsx';
import { Button, IconButton } from './button.tsx';
import { Dialog } from './dialog.tsx';
import { formatJson } from './format.ts';
import { Badge } from './notice.tsx';
import { Loading } from './states.tsx';

const Diff = lazy(async () => ({ default: (await import('../editor/diff.tsx')).Diff }));

interface Props<T, How> {
  edit: Edit<T, How>;
  /** Converts a value to text for the diff. The default is JSON. */
  textOf?: (value: T) => string;
  language?: Language;
}

/** Says that an edit is unsaved, offers to discard it, and shows the difference when someone else saved first. */
export function EditStatus<T, How>({
  edit,
  textOf = formatJson,
  language = 'json',
}: Props<T, How>): ReactNode {
  const ask = useAsk();
  const { conflict } = edit;

  async function discard(): Promise<void> {
    const question = { title: 'Discard your changes?', body: 'This reverts to the last saved version.' };
    if (await ask({ ...question, confirm: 'Discard changes', isDangerous: true })) edit.discard();
  }

  const choices = conflict && (
    <>
      <Button onClick={conflict.close}>Keep editing</Button>
      <Button onClick={edit.discard}>Take theirs</Button>
      <Button variant="primary" onClick={conflict.overwrite}>
        Save mine
      </Button>
    </>
  );
  return (
    <>
      {edit.isUnsaved && (
        <span className="row tight">
          <Badge tone="warn">Unsaved</Badge>
          <IconButton label="Discard changes" icon={Undo2} onClick={() => void discard()} />
        </span>
      )}
      {conflict && (
        <Dialog title="Someone else saved this first" size="wide" onClose={conflict.close} footer={choices}>
          <p className="muted">
            It was changed or deleted while you were editing. Your changes are not saved yet.
          </p>
          <Suspense fallback={<Loading />}>
            <Diff
              language={language}
              before={['Theirs', textOf(conflict.theirs)]}
              after={['Yours', textOf(edit.value)]}
            />
          </Suspense>
        </Dialog>
      )}
    </>
  );
}

/** A save button that also handles Ctrl+S. */
export function SaveButton<T>({
  edit,
  isNew = false,
  isValid = true,
}: {
  edit: Edit<T>;
  isNew?: boolean;
  isValid?: boolean;
}): ReactNode {
  const canSave = isValid && (edit.isUnsaved || isNew);
  useShortcut('s', () => canSave && edit.save());
  return (
    <Button variant="primary" isBusy={edit.isSaving} disabled={!canSave} onClick={() => edit.save()}>
      Save
    </Button>
  );
}
